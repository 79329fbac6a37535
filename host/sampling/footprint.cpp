#include "host/sampling/footprint.hpp"

#include <fmt/format.h>

#include "host/analysis/class_walk.hpp"
#include "host/analysis/convolution.hpp"
#include "host/analysis/dominator.hpp"
#include "host/analysis/memory.hpp"
#include "host/analysis/methods.hpp"
#include "host/analysis/state_space.hpp"

namespace exactq {
namespace {

// Bytes within a replica are numbered in 32 bits.
constexpr double largest_replica = 4e9;

double marginals_bytes(const Network& network) {
  double entries = 0;
  for (uint32_t queue = 0; queue < network.queues(); ++queue)
    if (network.traffic[queue].stable) entries += survival_size(network, queue);
  return 3 * sizeof(uint64_t) * entries;
}

}  // namespace

Footprint footprint(const Network& network, Method method, LaneShape shape) {
  const double state = (network.columns() + 1.0) * sizeof(Length);
  switch (method) {
    case Method::states: {
      const double count = state_count(network);
      return {3 * count * state, count * (state + 4 * sizeof(uint32_t))};
    }
    case Method::diagram: {
      const double bytes = diagram_bytes(network, shape, false);
      return {network.kind == NetworkKind::multiclass ? 2 * bytes : 0, bytes};
    }
    case Method::gap_free: return {0, diagram_bytes(network, shape, true)};
    case Method::implication:
    case Method::cascade: return {0, implication_bytes(network, shape)};
    case Method::product_form:
      return {network.kind == NetworkKind::closed ? convolution_bytes(network)
              : network.kind == NetworkKind::open ? marginals_bytes(network)
                                                  : class_walk_bytes(network),
              state};
    case Method::dominated: return {marginals_bytes(network), 3 * state};
    default: return {0, 2 * state};
  }
}

void require_room(const Task& task, const Footprint& needed, uint64_t limit) {
  const std::string what = fmt::format("method {} on {}", to_string(task.method), task.network->model.source);
  const std::string way_out =
      advice(*task.network, task.method, "use fewer customers or classes, or smaller capacities");
  require_memory(needed.tables + needed.replica, limit, what, way_out);
  if (needed.replica > largest_replica)
    throw LimitError(fmt::format("{} needs {} of memory for one replica, and can address {}; {}", what,
                                 format_bytes(needed.replica), format_bytes(largest_replica), way_out));
}

}  // namespace exactq
