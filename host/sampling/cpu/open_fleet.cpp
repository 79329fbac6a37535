#include "host/sampling/cpu/open_fleet.hpp"

#include "host/sampling/cpu/replica.hpp"

namespace exactq {
namespace {

constexpr uint64_t slice_steps = 1 << 14;

}  // namespace

cpu::FleetStreams fleet_streams(uint64_t seed, uint32_t phase, std::span<const uint64_t> indices) {
  cpu::FleetStreams streams = {seed, phase, {}};
  for (size_t lane = 0; lane < cpu::fleet_size; ++lane)
    streams.index[lane] = indices[lesser(lane, indices.size() - 1)];
  return streams;
}

OpenFleet::OpenFleet(const CpuTables& tables)
    : tables_(tables), lower_(usable() ? fleet_bytes(tables) : 0), upper_(lower_), bound_(lower_) {}

bool OpenFleet::usable() const {
  return tables_.task.method == Method::envelope ? tables_.fleet.has_value()
                                                 : tables_.fleet_forward.has_value();
}

Strided<Length> OpenFleet::lane_of(AlignedBytes& states, uint32_t lane) {
  return {static_cast<Length*>(states.data()) + lane, cpu::fleet_size};
}

void OpenFleet::attempt(std::span<const uint64_t> indices, uint64_t horizon, const StopFlag& stop) {
  const cpu::FleetStreams streams = fleet_streams(tables_.task.seed, phase::past, indices);
  const DominatorView* dominator = tables_.dominator ? &*tables_.dominator : nullptr;
  const auto slice = [&](uint64_t number) {
    return cpu::TimeSlice{number * slice_steps, lesser(horizon, (number + 1) * slice_steps)};
  };
  const uint64_t slices = divide_up(horizon, slice_steps);
  if (dominator != nullptr) {
    size_fired(tables_.task, horizon, cpu::fleet_size, fired_);
    for (uint32_t lane = 0; lane < cpu::fleet_size; ++lane)
      dominator->marginals.draw({streams.seed, streams.index[lane], phase::product_form},
                                lane_of(bound_, lane));
    for (uint64_t number = 0; number < slices; ++number) {
      stop.check();
      cpu::fleet_backward(*tables_.fleet_backward, streams, slice(number), lane_of(bound_, 0).first,
                          fired_.data());
    }
  }
  for (uint32_t lane = 0; lane < cpu::fleet_size; ++lane)
    open_envelope(tables_.chain, dominator, lane_of(bound_, lane), lane_of(lower_, lane),
                  lane_of(upper_, lane));
  for (uint64_t number = slices; number-- > 0;) {
    stop.check();
    cpu::fleet_envelope(dominator != nullptr ? *tables_.fleet_forward : *tables_.fleet, streams,
                        slice(number), dominator != nullptr ? fired_.data() : nullptr,
                        lane_of(lower_, 0).first, lane_of(upper_, 0).first);
  }
}

bool OpenFleet::coupled(uint32_t lane, Length* state) {
  const Strided<Length> lower = lane_of(lower_, lane);
  if (!envelope_closed(tables_.chain.columns, lower, lane_of(upper_, lane))) return false;
  for (uint32_t column = 0; column < tables_.chain.columns; ++column) state[column] = lower[column];
  return true;
}

}  // namespace exactq
