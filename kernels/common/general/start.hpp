// The law from which copies of a chain start. Two that always started alike would meet before they had found
// a second basin, or before a slow part had moved, and what that left out would never be seen. So a start is
// shaken by steps that ignore the rates, and ranges from empty to crowded.
#pragma once

#include "kernels/common/general/states.hpp"
#include "kernels/common/general/step.hpp"

namespace exactq::general {

/// Open customers that may be put straight into a station, or a fork.
struct Crowd {
  uint32_t first;  ///< Into `indices`: a destination for each class.
  uint32_t count;
  Length most;
};

struct StartView {
  const Length* first_state;  ///< Packed.
  const Crowd* crowds;
  uint32_t crowd_count;
  uint32_t open_shakes;  ///< At most so many steps bring arrivals,
  uint32_t shakes;       ///< of at most so many.
};

enum class Crowding : uint8_t { none, random, full };

template <class State>
EXACTQ_PORTABLE void draw_start(const Network& network, const StartView& start, Crowding crowding,
                                const Stream& stream, State x) {
  unpack(network, start.first_state, x);
  if (crowding == Crowding::none) return;
  Dice plan(stream, 0);
  const bool full = crowding == Crowding::full;
  const uint32_t shakes = plan.below(start.shakes + 1);
  // Closed customers gather at a station that serves nobody.
  const uint32_t frozen = plan.below((full ? 1 : 2) * network.station_count);
  // Half of the starts have no crowd, a quarter one, and a quarter all.
  const uint32_t spread = full ? 3 : plan.below(4);
  uint32_t next = 0;
  uint32_t last = spread == 3 ? start.crowd_count : 0;
  if (spread == 2 && start.crowd_count > 0) {
    next = plan(start.crowd_count, [&](uint32_t crowd) { return double(start.crowds[crowd].most); });
    last = next + 1;
  }
  const uint64_t quarters = full ? 4 : 1 + plan.below(4);

  // One loop for both, since a GPU has the whole step in line wherever it is called.
  for (uint64_t time = 1, added = 0; (time <= shakes || next < last) && x[network.fault_word()] == 0;
       ++time) {
    Dice dice(stream, time);
    auto scene = scene_of(network, x, dice);
    Journey journey = {nobody, no_class};
    if (time <= shakes) {
      const Prospect& prospect = network.prospects[dice.below(network.prospect_count)];
      const bool allowed =
          prospect.cause == Cause::arrival ? time <= start.open_shakes : prospect.owner != frozen;
      if (!allowed || rate_in(network, prospect, x) == 0) continue;
      journey = begin_prospect(scene, prospect);
    } else {
      const Crowd& crowd = start.crowds[next];
      journey = newcomer(network, network.indices[crowd.first + dice.below(crowd.count)]);
      if (4 * ++added >= quarters * crowd.most) {
        added = 0;
        ++next;
      }
    }
    settle(scene, journey);
  }
}

}  // namespace exactq::general
