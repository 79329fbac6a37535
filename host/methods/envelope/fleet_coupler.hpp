#pragma once

#include "host/sampling/cpu/coupler.hpp"
#include "host/sampling/cpu/fleets.hpp"

namespace exactq {

/// Its memory is the lower state and then the upper.
cpu::BoundMaker place_envelope(const Chain& chain, const ChainView& view, Arena& arena,
                               cpu::Deciding deciding);

/// Couples envelopes: a fleet of replicas at a time if there is a `fleet` view, and stragglers one by one.
class FleetCoupler : public Coupler {
 public:
  FleetCoupler(const Task& task, const ChainView& chain, const std::optional<cpu::FleetView>& fleet,
               double retry_share);

  /// Later rounds take the few replicas that are left, and these should fill a fleet too.
  [[nodiscard]] uint64_t filling_count() const override { return fleet_ ? 16 * cpu::fleet_size : 1; }

 protected:
  static constexpr uint64_t slice_steps = 1 << 14;

  static Strided<Length> lane_of(AlignedBytes& states, uint32_t lane) {
    return {states.as<Length>() + lane, cpu::fleet_size};
  }
  static cpu::TimeSlice slice_of(uint64_t number, uint64_t horizon) {
    return {number * slice_steps, lesser(horizon, (number + 1) * slice_steps)};
  }

  /// Sets the envelopes as they are `horizon` steps back. Returns which events they take, or null for all.
  virtual const uint32_t* open_fleet(const cpu::FleetStreams& streams, uint64_t horizon,
                                     const StopFlag& stop);

  AlignedBytes lower_;
  AlignedBytes upper_;

 private:
  size_t attempt_together(std::span<const uint64_t> indices, uint64_t horizon, const StopFlag& stop) override;
  bool coupled_together(uint32_t lane, Length* state) override;

  std::optional<cpu::FleetView> fleet_;
};

}  // namespace exactq
