#pragma once

#include <algorithm>
#include <deque>
#include <memory>
#include <optional>

#include "host/methods/method.hpp"
#include "kernels/cpu/simd.hpp"

namespace exactq::steps {

/// Calls `work` with each instruction set in force.
inline void on_every_target(auto work) {
  for (const cpu::SimdTarget& target : cpu::simd_targets()) {
    cpu::force_simd_target(target.id);
    work();
  }
  cpu::force_simd_target(0);
}

/// A bound with its memory. It keeps the instruction set that was in force when it was made.
class RunningBound {
 public:
  RunningBound(const Chain& chain, Method method, cpu::Deciding deciding = cpu::Deciding::at_the_end)
      : columns_(chain.columns()),
        bound_(spec_of(method).place_bound(chain, chain.table.place(arena_), arena_, deciding)()) {
    // A replica inherits whatever the last one left.
    std::ranges::fill(bound_->memory(), std::byte{0xA5});
    bound_->reset();
  }

  void step(uint32_t event, const Stream& stream = {}, uint64_t time = 0) {
    bound_->advance({{&event, 1}, stream, time});
  }

  /// Followed by a 0 for the outside.
  std::optional<std::vector<Length>> only_state() {
    std::vector<Length> state(columns_ + 1);
    return bound_->collapsed(state.data()) ? std::optional(state) : std::nullopt;
  }

  template <class Cell>
  const Cell* cells() {
    return reinterpret_cast<const Cell*>(bound_->memory().data());
  }

  [[nodiscard]] size_t bytes() const { return bound_->memory().size(); }

  const std::string target = cpu::simd_name();
  const LaneShape shape = cpu_shape();

 private:
  uint32_t columns_;
  HostArena arena_;
  std::unique_ptr<cpu::Bound> bound_;
};

inline std::deque<RunningBound> bounds_on_every_target(const Chain& chain, Method method) {
  std::deque<RunningBound> bounds;
  on_every_target([&] { bounds.emplace_back(chain, method); });
  return bounds;
}

}  // namespace exactq::steps
