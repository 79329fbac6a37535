// The reference: it follows every state, and merges those that meet.
#include "host/methods/method.hpp"
#include "host/chain/state_space.hpp"
#include "host/methods/corners/coupler.hpp"
#include "host/sampling/cpu/coupler.hpp"

namespace exactq::methods::states {
namespace {

std::string obstacle(const Chain& chain) {
  return chain.basic || !chain.rungs.empty() ? "" : line_obstacle(chain.model);
}

Merit merit(const Chain& /*chain*/) { return {Merit::reference, "no other method applies"}; }

double count_of(const Chain& chain) {
  return is_line(chain) ? Line(chain.model).most_states() : state_count(chain);
}

Footprint footprint(const Chain& chain, LaneShape /*shape*/) {
  const double count = count_of(chain);
  // A line's states have phases, and are found by a search.
  const double bytes = is_line(chain) ? 2 * state_bytes(chain) + 16 : state_bytes(chain);
  return {3 * count * bytes, count * (bytes + 4 * sizeof(uint32_t))};
}

cpu::BoundMaker place_bound(const Chain& chain, const ChainView& view, Arena& arena,
                            cpu::Deciding /*deciding*/) {
  if (is_line(chain)) {
    const Line line(chain.model);
    return [starts = line.place(line.states(), arena)] { return cpu::line_states_bound(starts); };
  }
  const std::vector<Length> all = enumerate_states(chain);
  return [view, placed = std::span(arena.place(all), all.size())] { return cpu::states_bound(view, placed); };
}

CpuSampler place_on_cpu(const Task& task, const ChainView& view, Arena& arena) {
  if (is_line(*task.chain)) return couple_line_on_cpu(task, view, arena);
  return [&task, view, make_bound = place_bound(*task.chain, view, arena, cpu::Deciding::early)] {
    return std::make_unique<Coupler>(task, view, make_bound());
  };
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "states",
          .accepts = ordered_features | line_features |
                     FeatureSet{open, closed, classes, several_servers, losses, blocking, routers,
                                negative_customers, priority, longest, sharing},
          .obstacle = obstacle,
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step = count_of,
          .place_bound = place_bound,
          .place_on_cpu = place_on_cpu,
          .sketch = [](const Chain& chain) {
            return is_line(chain) ? general::Sketch::phases : general::Sketch::columns;
          }};
}

}  // namespace exactq::methods::states
