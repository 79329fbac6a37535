// The floor: any coupling must at least draw its events and move one state through them. Unlike the
// other baselines this one is tuned, with events drawn in vectors and moves free of branches.
#include <algorithm>
#include <array>
#include <memory>

#include "bench/baselines/baseline.hpp"
#include "kernels/cpu/innovations.hpp"

namespace exactq::baselines {
namespace {

/// Any state will do; this one fills the earliest places.
std::vector<Length> first_state(const Network& network) {
  std::vector<Length> state(network.columns() + 1);
  std::vector<Length> left = network.population;
  for (uint32_t column = 0; column < network.columns() && !left.empty(); ++column) {
    Length& customers = left[column % network.classes()];
    state[column] = std::min(customers, network.table.capacity[column]);
    customers -= state[column];
  }
  return state;
}

/// Calls `step(event, time)` for each time below `steps`, the earliest first.
template <class Step>
void walk(const ChainView& chain, const Stream& stream, uint64_t steps, Step step) {
  alignas(64) std::array<uint32_t, 1024> ids;
  const Event* events = chain.events;
  for (uint64_t last = steps; last > 0;) {
    const uint64_t first = (last - 1) / ids.size() * ids.size();
    cpu::draw_events(chain.alias, stream, first, ids);
    for (size_t offset = last - first; offset-- > 0;) step(events[ids[offset]], first + offset);
    last = first;
  }
}

}  // namespace

Sampler trajectory(const Network& network, uint64_t steps) {
  const auto arena = std::make_shared<HostArena>();
  const bool only_moves = std::ranges::all_of(
      network.table.events, [](const Event& event) { return event.kind <= EventKind::drop; });
  return [arena, only_moves, steps, chain = network.table.place(*arena),
          start = first_state(network)](const Stream& stream) {
    std::vector<Length> state = start;
    Length* x = state.data();
    if (chain.only_blocks) {
      walk(chain, stream, steps, [x](Event event, uint64_t) {
        const Length here = x[event.from];
        const Length there = x[event.to];
        const Length moves = Length(here >= event.rank) & Length(there <= event.limit);
        x[event.from] = here - moves;
        x[event.to] = there + moves;
      });
    } else if (only_moves) {
      walk(chain, stream, steps, [x](Event event, uint64_t) { commit(decide_move(event, x), x); });
    } else {
      walk(chain, stream, steps, [&](Event event, uint64_t time) { apply(chain, event, x, stream, time); });
    }
    return State(state.begin(), state.end() - 1);
  };
}

}  // namespace exactq::baselines
