// The floor: any coupling must at least draw its events and move one state through them. Unlike the
// other baselines this one is tuned, with events drawn in vectors and moves free of branches.
#include <algorithm>
#include <array>
#include <memory>

#include "bench/baselines/baseline.hpp"
#include "host/chain/state_space.hpp"
#include "host/methods/corners/line.hpp"
#include "kernels/cpu/innovations.hpp"

namespace exactq::baselines {
namespace {

/// Calls `step(id, time)` for each time below `steps`, the earliest first.
template <class Step>
void walk_ids(const AliasView& alias, const Stream& stream, uint64_t steps, Step step) {
  alignas(64) std::array<uint32_t, 1024> ids;
  for (uint64_t last = steps; last > 0;) {
    const uint64_t first = (last - 1) / ids.size() * ids.size();
    cpu::draw_events(alias, stream, first, ids);
    for (size_t offset = last - first; offset-- > 0;) step(ids[offset], first + offset);
    last = first;
  }
}

template <class Step>
void walk(const ChainView& chain, const Stream& stream, uint64_t steps, Step step) {
  walk_ids(chain.alias, stream, steps,
           [&, events = chain.events](uint32_t id, uint64_t time) { step(events[id], time); });
}

}  // namespace

Sampler trajectory(const Chain& chain, uint64_t steps) {
  const auto arena = std::make_shared<HostArena>();
  if (is_line(chain)) {
    const Line line(chain.model);
    return [arena, steps, view = line.place(*arena), start = line.corners()](const Stream& stream) {
      std::vector<Length> x(start.begin(), start.begin() + view.words());
      walk_ids(view.alias, stream, steps, [&](uint32_t id, uint64_t) { line_step(view, id, x.data()); });
      return State(x.begin(), x.begin() + view.queues);
    };
  }
  const bool only_moves = std::ranges::all_of(
      chain.table.events, [](const Event& event) { return event.kind == EventKind::move; });
  return [arena, only_moves, steps, view = chain.table.place(*arena),
          start = first_state(chain)](const Stream& stream) {
    std::vector<Length> state = start;
    Length* x = state.data();
    if (view.only_blocks) {
      walk(view, stream, steps, [x](Event event, uint64_t) {
        const Length here = x[event.from];
        const Length there = x[event.to];
        const Length moves = Length(here >= event.rank) & Length(there <= event.limit);
        x[event.from] = here - moves;
        x[event.to] = there + moves;
      });
    } else if (only_moves) {
      walk(view, stream, steps,
           [x](Event event, uint64_t) { commit(decide_move(event, x, IgnoreFlows()), x); });
    } else {
      walk(view, stream, steps,
           [&](Event event, uint64_t time) { step(view, event, x, coupled_choice_at(stream, time)); });
    }
    return State(state.begin(), state.end() - 1);
  };
}

}  // namespace exactq::baselines
