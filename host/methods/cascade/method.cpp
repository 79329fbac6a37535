// Couples one class at a time, most urgent first, each by the implication bound.
#include "host/methods/method.hpp"
#include "host/methods/cascade/layout.hpp"

namespace exactq::methods::cascade {
namespace {

std::string obstacle(const Chain& chain) {
  return cascade_order(chain) ? implication_obstacle(chain) : "the queues' priority orders conflict";
}

Merit merit(const Chain& /*chain*/) { return {Merit::quick, "the queues agree on one priority order"}; }

Footprint footprint(const Chain& chain, LaneShape shape) { return {0, cascade_bytes(chain, shape)}; }

cpu::BoundMaker place_bound(const Chain& chain, const ChainView& view, Arena& arena, cpu::Deciding deciding) {
  return [view, events = chain.table.events.size(), deciding,
          layout = place_cascade(chain, cpu_shape(), arena)] {
    return cpu::cascade_bound(view, events, layout, deciding);
  };
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "cascade",
          .accepts = {closed, classes, several_servers, priority},
          .needs = {classes},
          .obstacle = obstacle,
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step = implication_nanoseconds,
          .place_bound = place_bound};
}

}  // namespace exactq::methods::cascade
