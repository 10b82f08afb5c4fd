// The strongly connected components of a graph whose nodes are numbered from 0.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <vector>

namespace talc::ir {

using Nodes = boost::container::small_vector<std::uint32_t, 2>;

// Each component comes after all that it leads to, and lists its nodes in rising order.
std::vector<Nodes> strong_components(const std::vector<Nodes>& successors);

}  // namespace talc::ir
