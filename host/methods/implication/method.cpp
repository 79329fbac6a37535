// A table of what each taken slot of a closed network implies of the others. docs/methods.md has the
// argument.
#include "host/methods/method.hpp"
#include "host/methods/implication/layout.hpp"

namespace exactq::methods::implication {
namespace {

Merit merit(const Chain& /*chain*/) {
  return {Merit::quick, "it has the cheapest step, and couples whatever the routes"};
}

Footprint footprint(const Chain& chain, LaneShape shape) { return {0, implication_bytes(chain, shape)}; }

cpu::BoundMaker place_bound(const Chain& chain, const ChainView& view, Arena& arena, cpu::Deciding deciding) {
  const ImplicationView layout =
      deciding == cpu::Deciding::early && slot_order_is_quicker(chain)
          ? place_slot_order(chain.table.capacity, chain.population[0], arena)
          : place_implication(chain.table.capacity, chain.population[0], cpu_shape(), arena);
  return [events = std::span(view.events, chain.table.events.size()), deciding, layout] {
    return cpu::implication_bound(events, layout, deciding);
  };
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "implication",
          .accepts = {closed, several_servers, blocking, feature_of(ModelFeature::speed)},
          .obstacle = implication_obstacle,
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step = implication_nanoseconds,
          .place_bound = place_bound};
}

}  // namespace exactq::methods::implication
