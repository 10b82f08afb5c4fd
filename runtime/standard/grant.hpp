// The standard imports, as grants.
#pragma once

#include "runtime/standard/imports.hpp"
#include "runtime/trusted/loader/instance.hpp"

namespace tal::runtime {

// The console must outlive every instance that is given the grant. With an authority, each instance has files of its
// own. Without one, it has the console's.
Grant standard_grant(const StandardImport& import, Console& console,
                     const std::shared_ptr<const Authority>& authority = nullptr);

}  // namespace tal::runtime
