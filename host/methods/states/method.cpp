// The reference: it follows every state, and merges those that meet.
#include "host/methods/method.hpp"
#include "host/chain/state_space.hpp"

namespace exactq::methods::states {
namespace {

Merit merit(const Chain& /*chain*/) { return {Merit::reference, "no other method applies"}; }

Footprint footprint(const Chain& chain, LaneShape /*shape*/) {
  const double count = state_count(chain);
  return {3 * count * state_bytes(chain), count * (state_bytes(chain) + 4 * sizeof(uint32_t))};
}

cpu::BoundMaker place_bound(const Chain& chain, const ChainView& view, Arena& arena,
                            cpu::Deciding /*deciding*/) {
  const std::vector<Length> all = enumerate_states(chain);
  return [view, placed = std::span(arena.place(all), all.size())] { return cpu::states_bound(view, placed); };
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "states",
          .accepts = {open, closed, classes, several_servers, losses, blocking, routers, negative_customers,
                      priority, longest, sharing},
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step = [](const Chain& chain) { return state_count(chain); },
          .place_bound = place_bound};
}

}  // namespace exactq::methods::states
