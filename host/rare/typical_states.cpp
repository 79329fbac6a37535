#include "host/rare/typical_states.hpp"

#include <algorithm>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/general/packing.hpp"
#include "kernels/cpu/general_fleet.hpp"

namespace exactq {

PackedStates typical_states(Pilot& pilot) {
  constexpr uint64_t count = 8;
  constexpr double nanoseconds_a_step = 15;
  constexpr double share_of_budget = 0.05;
  constexpr uint64_t steps_between_beats = 1 << 15;
  constexpr double fewest_steps = 1 << 18;
  // A sample costs about as many steps as the chain takes to forget its start.
  const double steps = std::min(std::max(pilot.sample_nanoseconds() / nanoseconds_a_step, fewest_steps),
                                share_of_budget * pilot.nanoseconds() / nanoseconds_a_step / count);
  PackedStates states;
  with_enough_room(*pilot.chain().general, pilot.max_memory(), [&](const HostNetwork& network) {
    states.assign(count, std::vector<Length>(network->width));
    cpu::GeneralFleet fleet(*network);
    for (uint64_t next = 0; next < count; ++next) {
      general::unpack(*network, network.start().first_state, states[next].data());
      fleet.enlist(states[next].data(), {pilot.seed(), first_pilot_index + next, phase::window});
    }
    for (uint64_t time = 0; double(time) < steps && !fleet.outgrown(); time += steps_between_beats) {
      pilot.heartbeat();
      fleet.advance(time, time + steps_between_beats);
    }
    if (fleet.outgrown()) return false;
    Packer packer(*network);
    for (std::vector<Length>& x : states) x = packer.pack(x.data());
    return true;
  });
  return states;
}

}  // namespace exactq
