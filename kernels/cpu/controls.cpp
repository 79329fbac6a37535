#include "kernels/cpu/controls.hpp"

#include <algorithm>

#include "kernels/common/controls.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/controls.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// These are flattened so that their loops are vectorized for the target.
HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {

__attribute__((flatten)) void observe_fleet(const ControlView& view, const Length* states, double* sums,
                                            uint64_t* recorded, const ControlSums::TakeStep& take_step) {
  observe_controls<fleet_size>(ControlView(view), FleetRows<const Length>{states}, FleetRows<double>{sums},
                               FleetRows<uint64_t>{recorded}, std::cref(take_step));
}

__attribute__((flatten)) void fold_fleet(const ControlView& view, double* sums, uint64_t* recorded) {
  fold_controls<fleet_size>(ControlView(view), FleetRows<double>{sums}, FleetRows<uint64_t>{recorded});
}

__attribute__((flatten)) void record_fleet(const ControlView& view, double* sums, uint64_t* values) {
  record_controlled<fleet_size>(ControlView(view), FleetRows<double>{sums},
                                [&](uint32_t observable, int lane, uint64_t value) {
                                  values[observable * fleet_size + lane] += value;
                                });
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(observe_fleet);
HWY_EXPORT(fold_fleet);
HWY_EXPORT(record_fleet);

ControlSums::ControlSums(const ControlView& view)
    : view_(view),
      sums_(size_t{view.rows.size()} * fleet_size * sizeof(double)),
      recorded_(size_t{view.rows.targets} * fleet_size * sizeof(uint64_t)) {}

void ControlSums::clear(uint32_t lanes) {
  lanes_ = lanes;
  std::fill_n(sums_.as<double>(), view_.rows.size() * fleet_size, 0);
  std::fill_n(recorded_.as<uint64_t>(), view_.rows.targets * fleet_size, 0);
}

void ControlSums::observe(const Length* states, const TakeStep& take_step) {
  if (lanes_ > fleet_size / 8) {
    const auto take_if_used = [&](uint32_t number, uint32_t lane) {
      if (lane < lanes_) take_step(number, lane);
    };
    return HWY_DYNAMIC_DISPATCH(observe_fleet)(view_, states, sums_.as<double>(), recorded_.as<uint64_t>(),
                                               lanes_ == fleet_size ? take_step : take_if_used);
  }
  for (uint32_t lane = 0; lane < lanes_; ++lane)
    observe_controls<1>(view_, FleetRows<const Length>{states + lane},
                        FleetRows<double>{sums_.as<double>() + lane},
                        FleetRows<uint64_t>{recorded_.as<uint64_t>() + lane},
                        [&](uint32_t number, int /*lane*/) { take_step(number, lane); });
}

void ControlSums::observe(const ChainView& chain, const Length* states) {
  const auto take_step = [&](uint32_t number, uint32_t lane) {
    add_drifts(view_, chain, number, Strided<const Length>{states + lane, fleet_size}, of(lane));
  };
  observe(states, std::cref(take_step));
}

void ControlSums::fold() {
  HWY_DYNAMIC_DISPATCH(fold_fleet)(view_, sums_.as<double>(), recorded_.as<uint64_t>());
}

void ControlSums::record(uint64_t* sums) {
  HWY_DYNAMIC_DISPATCH(record_fleet)(view_, sums_.as<double>(), sums);
}

}  // namespace exactq::cpu
#endif
