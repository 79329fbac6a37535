#include "host/statistics/controls/walkers.hpp"

#include <numeric>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/state_space.hpp"
#include "host/sampling/cpu/fleets.hpp"
#include "host/sampling/cpu/window_fleet.hpp"
#include "kernels/cpu/general_controls.hpp"

namespace exactq {
namespace {

using cpu::fleet_size;

// Other pilots count up from the first index, and never get this far.
constexpr uint64_t first_walker = first_pilot_index + (uint64_t{1} << 48);

class BasicWalkers final : public Walkers {
 public:
  explicit BasicWalkers(const Pilot& pilot)
      : Walkers(pilot),
        chain_(pilot.chain().table.place(arena_)),
        fleet_(place_window_fleet(pilot.chain(), arena_)),
        states_(size_t{chain_.columns + 1} * fleet_size),
        totals_(size_t{all_gauges} * chain_.places * fleet_size) {
    const std::vector<Length> first = first_state(pilot.chain());
    for (size_t entry = 0; entry < size_t{chain_.columns} * fleet_size; ++entry)
      states_[entry] = first[entry / fleet_size];
  }

  [[nodiscard]] Length word(uint32_t lane, uint32_t index) const override {
    return states_[index * fleet_size + lane];
  }

 private:
  cpu::ControlSums& begin(const ControlView& view, const cpu::FleetStreams& streams) override {
    streams_ = streams;
    return sums_.emplace(view);
  }

  void advance(uint64_t first_observation, uint32_t observations) override {
    const WindowView window = {{}, {}, {}, 0, sums_->view().spacing, 0};
    cpu::fleet_windows(chain_, fleet_ ? &*fleet_ : nullptr, window, streams_, fleet_size,
                       {first_observation + 1, first_observation + 1 + observations},
                       {states_.data(), nullptr, totals_.data(), nullptr, &*sums_});
  }

  HostArena arena_;
  ChainView chain_;
  std::optional<cpu::FleetView> fleet_;
  cpu::FleetStreams streams_{};
  std::optional<cpu::ControlSums> sums_;
  std::vector<Length> states_;
  std::vector<uint64_t> totals_;
};

class GeneralWalkers final : public Walkers {
 public:
  GeneralWalkers(const Pilot& pilot, uint32_t room)
      : Walkers(pilot),
        network_(*pilot.chain().general, room),
        fleet_(*network_),
        states_(size_t{network_->width} * fleet_size) {
    for (size_t lane = 0; lane < fleet_size; ++lane)
      cpu::draw_start(*network_, network_.start(), general::Crowding::none, {},
                      &states_[lane * network_->width]);
  }

  [[nodiscard]] Length word(uint32_t lane, uint32_t index) const override {
    return states_[size_t{lane} * network_->width + index];
  }

 private:
  cpu::ControlSums& begin(const ControlView& view, const cpu::FleetStreams& streams) override {
    fleet_.disband();
    for (size_t lane = 0; lane < fleet_size; ++lane)
      fleet_.enlist(&states_[lane * network_->width], streams.of(lane));
    return controls_.emplace(view, *network_).sums;
  }

  void advance(uint64_t first_observation, uint32_t observations) override {
    const uint32_t spacing = controls_->sums.view().spacing;
    for (uint64_t number = first_observation; number < first_observation + observations; ++number) {
      controls_->observe(fleet_, number);
      fleet_.advance(number * spacing, (number + 1) * spacing);
      if (fleet_.outgrown()) throw Outgrown();
    }
  }

  HostNetwork network_;
  cpu::GeneralFleet fleet_;
  std::optional<cpu::GeneralControls> controls_;
  std::vector<Length> states_;
};

}  // namespace

void Walkers::adopt(const ControlPlan& plan) {
  std::array<uint64_t, fleet_size> indices{};
  std::iota(indices.begin(), indices.end(), first_walker + plans_++ * fleet_size);
  sums_ = &begin(plan.place(arena_.emplace()), fleet_streams(pilot_.seed(), phase::window, indices));
  observed_ = 0;
}

cpu::ControlSums& Walkers::walk(uint32_t observations) {
  pilot_.heartbeat();
  sums_->clear(fleet_size);
  advance(observed_, observations);
  observed_ += observations;
  sums_->fold();
  return *sums_;
}

std::unique_ptr<Walkers> make_walkers(const Pilot& pilot, uint32_t room) {
  if (pilot.chain().general) return std::make_unique<GeneralWalkers>(pilot, room);
  return std::make_unique<BasicWalkers>(pilot);
}

}  // namespace exactq
