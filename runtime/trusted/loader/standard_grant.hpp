// The standard imports, as grants.
#pragma once

#include "runtime/trusted/loader/instance.hpp"
#include "runtime/trusted/standard/standard.hpp"

namespace tal::runtime {

// The console must outlive every instance that is given the grant.
Grant standard_grant(const StandardImport& import, Console& console);

}  // namespace tal::runtime
