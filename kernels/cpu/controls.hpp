// The sums of a fleet's control variates.
#pragma once

#include <functional>

#include "kernels/common/control_layout.hpp"
#include "kernels/cpu/aligned_bytes.hpp"
#include "kernels/cpu/fleet.hpp"

namespace exactq::cpu {

/// An array with a row of `fleet_size` for each of its entries.
template <class T>
struct FleetRows {
  T* first;

  T* operator()(size_t entry) const { return first + entry * fleet_size; }
};

class ControlSums {
 public:
  using TakeStep = std::function<void(uint32_t number, uint32_t lane)>;

  explicit ControlSums(const ControlView& view);

  /// Begins the windows of the first `lanes` replicas.
  void clear(uint32_t lanes);
  /// `states` has a row of `fleet_size` for each word.
  void observe(const Length* states, const TakeStep& take_step);
  void observe(const ChainView& chain, const Length* states);
  /// Ends the windows.
  void fold();
  /// After that, adds the controlled targets to `sums`, which has a row for each observable.
  void record(uint64_t* sums);

  [[nodiscard]] const ControlView& view() const { return view_; }
  /// By row.
  [[nodiscard]] Strided<double> of(uint32_t lane) { return {sums_.as<double>() + lane, fleet_size}; }

 private:
  ControlView view_;
  uint32_t lanes_ = 0;
  AlignedBytes sums_;
  AlignedBytes recorded_;
};

}  // namespace exactq::cpu
