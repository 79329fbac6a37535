#pragma once

#include "host/sampling/cpu/drawer.hpp"
#include "host/sampling/rounds.hpp"
#include "kernels/cpu/bound.hpp"

namespace exactq {

/// Couples from the past with a bound, one replica at a time unless a method takes several together.
class Coupler : public CpuDrawer, Batch {
 public:
  /// See Doubling for `retry_share`.
  Coupler(const Task& task, const ChainView& chain, std::unique_ptr<cpu::Bound> bound,
          double retry_share = 0.03);

  uint64_t draw(Range range, Length* rows, const StopFlag& stop) final;
  uint64_t coupling_time(uint64_t index, const StopFlag& stop) final;

 protected:
  /// Makes the bound hold every state that the replica could be in.
  virtual void start(const Stream& /*stream*/) { bound_->reset(); }
  /// Tries to couple from `horizon` steps back. On success, leaves the state at time 0 in `state`.
  virtual bool attempt(const Stream& stream, uint64_t horizon, Length* state, const StopFlag& stop);
  /// Likewise for the first few of `indices`; returns how many it took.
  virtual size_t attempt_together(std::span<const uint64_t> /*indices*/, uint64_t /*horizon*/,
                                  const StopFlag& /*stop*/) {
    return 0;
  }
  /// Whether that one of them coupled; if so, writes its state.
  virtual bool coupled_together(uint32_t /*lane*/, Length* /*state*/) { return false; }

  const Task& task_;
  ChainView chain_;
  std::unique_ptr<cpu::Bound> bound_;

 private:
  uint64_t run_round(uint64_t horizon) final;
  uint64_t open_index() final { return open_[0]; }
  Length* row(uint64_t index) { return rows_ + (index - first_) * chain_.columns; }

  Doubling doubling_;
  std::vector<Length> state_;
  std::vector<uint64_t> open_;
  const StopFlag* stop_ = nullptr;
  uint64_t first_ = 0;
  Length* rows_ = nullptr;
};

}  // namespace exactq
