// The routines that any program may call. Their arguments have the types of service_type, and no more is assumed.
#pragma once

#include "runtime/trusted/collector/heap.hpp"
#include "runtime/trusted/loader/meter.hpp"

namespace tal::runtime {

// Gives r1. The arguments must be roots. It costs a unit of fuel for each word that it handles. Throws Stop.
Word serve(Heap& heap, const Deadline& deadline, Meter& meter, Service service, const Word* arguments);

// New bytes, all zero.
Word allocate_bytes(Heap& heap, std::size_t length);

}  // namespace tal::runtime
