#include "host/methods/envelope/fleet_coupler.hpp"

#include "kernels/common/envelope.hpp"

namespace exactq {
namespace {

// Fewer than this are quicker one by one than in a fleet.
constexpr size_t smallest_fleet = 4;

}  // namespace

cpu::BoundMaker place_envelope(const Chain& /*chain*/, const ChainView& view, Arena& /*arena*/,
                               cpu::Deciding /*deciding*/) {
  return [view] { return cpu::envelope_bound(view); };
}

FleetCoupler::FleetCoupler(const Task& task, const ChainView& chain,
                           const std::optional<cpu::FleetView>& fleet, double retry_share)
    : Coupler(task, chain, cpu::envelope_bound(chain), retry_share),
      lower_(fleet ? fleet_bytes(chain) : 0),
      upper_(lower_),
      fleet_(fleet) {}

const uint32_t* FleetCoupler::open_fleet(const cpu::FleetStreams& /*streams*/, uint64_t /*horizon*/,
                                         const StopFlag& /*stop*/) {
  for (uint32_t lane = 0; lane < cpu::fleet_size; ++lane)
    open_envelope(chain_, nullptr, chain_.capacity, lane_of(lower_, lane), lane_of(upper_, lane));
  return nullptr;
}

size_t FleetCoupler::attempt_together(std::span<const uint64_t> indices, uint64_t horizon,
                                      const StopFlag& stop) {
  if (!fleet_ || indices.size() < smallest_fleet) return 0;
  indices = indices.first(lesser<size_t>(indices.size(), cpu::fleet_size));
  const cpu::FleetStreams streams = fleet_streams(task_.seed, phase::past, indices);
  const uint32_t* fired = open_fleet(streams, horizon, stop);
  for (uint64_t number = divide_up(horizon, slice_steps); number-- > 0;) {
    stop.check();
    cpu::fleet_envelope(*fleet_, streams, slice_of(number, horizon), fired, lower_.as<Length>(),
                        upper_.as<Length>());
  }
  return indices.size();
}

bool FleetCoupler::coupled_together(uint32_t lane, Length* state) {
  const Strided<Length> lower = lane_of(lower_, lane);
  if (!envelope_closed(chain_.columns, lower, lane_of(upper_, lane))) return false;
  for (uint32_t column = 0; column < chain_.columns; ++column) state[column] = lower[column];
  return true;
}

}  // namespace exactq
