// A set of states of a closed network as paths through a graph, kept as bit matrices.
#include "host/methods/method.hpp"
#include "host/methods/diagram/layout.hpp"

namespace exactq::methods::diagram {
namespace {

std::string obstacle(const Chain& chain) {
  return chain.basic || !chain.rungs.empty()
             ? ""
             : "it has classes, and " + chain.features.at(feature_of(ModelFeature::speed));
}

Merit merit(const Chain& /*chain*/) {
  return {Merit::slow, "the classes have no one order of priority to be coupled in"};
}

Footprint footprint(const Chain& chain, LaneShape shape) {
  const double bytes = diagram_bytes(chain, shape, false);
  return {chain.has(Feature::classes) ? 2 * bytes : 0, bytes};
}

cpu::BoundMaker place_bound(const Chain& chain, const ChainView& view, Arena& arena,
                            cpu::Deciding /*deciding*/) {
  if (chain.has(Feature::classes))
    return [view, layout = place_class_diagram(chain, cpu_shape(), arena)] {
      return cpu::class_diagram_bound(view, layout);
    };
  return
      [view, layout = place_diagram(chain, cpu_shape(), arena)] { return cpu::diagram_bound(view, layout); };
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "diagram",
          .accepts = {closed, classes, several_servers, blocking, priority, longest, sharing,
                      feature_of(ModelFeature::speed)},
          .obstacle = obstacle,
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step =
              [](const Chain& chain) { return diagram_nanoseconds(chain, false) * chain.classes(); },
          .place_bound = place_bound};
}

}  // namespace exactq::methods::diagram
