// The routines that any program may call. Their arguments have the types of service_type, and no more is assumed.
#pragma once

#include "runtime/trusted/collector/heap.hpp"

namespace tal::runtime {

// Gives r1. The arguments must be roots. Throws Stop.
Word serve(Heap& heap, const Deadline& deadline, Service service, const Word* arguments);

// New bytes, all zero.
Word allocate_bytes(Heap& heap, std::size_t length);

}  // namespace tal::runtime
