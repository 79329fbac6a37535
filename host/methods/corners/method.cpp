// Follows the few states of a line or loop from which all the others can be built. docs/methods.md has the
// argument.
#include "host/methods/method.hpp"
#include "host/methods/corners/coupler.hpp"

namespace exactq::methods::corners {
namespace {

Merit merit(const Chain& /*chain*/) { return {Merit::quick, "it is a line or a loop of single servers"}; }

Footprint footprint(const Chain& chain, LaneShape /*shape*/) {
  const Line line(chain.model);
  const double bytes = (line.corner_count() + 64) * double(line.width() + 1) * sizeof(Length);
  return {2 * bytes, 2 * bytes};
}

double nanoseconds_a_step(const Chain& chain) { return 8 + Line(chain.model).corner_count() / 32; }

cpu::BoundMaker place_bound(const Chain& chain, const ChainView& /*view*/, Arena& arena,
                            cpu::Deciding /*deciding*/) {
  const Line line(chain.model);
  return [starts = line.place(line.corners(), arena), greatest = line.greatest()] {
    return cpu::corners_bound(starts, greatest);
  };
}

}  // namespace

MethodSpec spec() {
  return {.name = "corners",
          .accepts = line_features,
          .obstacle = [](const Chain& chain) { return line_obstacle(chain.model); },
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step = nanoseconds_a_step,
          .place_bound = place_bound,
          .place_on_cpu = couple_line_on_cpu,
          .sketch = [](const Chain&) { return general::Sketch::phases; }};
}

}  // namespace exactq::methods::corners
