// A diagram that keeps only the two ends of each row, which pays with hundreds of customers.
#include "host/methods/method.hpp"
#include "host/methods/diagram/layout.hpp"

namespace exactq::methods::gap_free {
namespace {

Merit merit(const Chain& /*chain*/) {
  return {Merit::usual, "a queue can hold too many customers for implication"};
}

Footprint footprint(const Chain& chain, LaneShape shape) { return {0, diagram_bytes(chain, shape, true)}; }

cpu::BoundMaker place_bound(const Chain& chain, const ChainView& view, Arena& arena,
                            cpu::Deciding /*deciding*/) {
  return [view, layout = place_gap_free(chain, cpu_shape(), arena)] {
    return cpu::gap_free_bound(view, layout);
  };
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "gap-free",
          .accepts = {closed, several_servers, blocking, feature_of(ModelFeature::speed)},
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step = [](const Chain& chain) { return diagram_nanoseconds(chain, true); },
          .place_bound = place_bound};
}

}  // namespace exactq::methods::gap_free
