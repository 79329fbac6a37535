// The least and greatest trajectories of a monotone open network.
#pragma once

#include <algorithm>
#include <optional>

#include <exactq/error.hpp>

#include "bench/baselines/baseline.hpp"

namespace exactq::baselines {

class Extremes {
 public:
  explicit Extremes(const Chain& chain) : outside_(chain.queues()) {
    const auto monotone = [](const Event& event) { return event.kind == EventKind::move; };
    if (!chain.has(Feature::open) || !std::ranges::all_of(chain.table.events, monotone))
      throw InputError("this baseline needs an open network without routers or negative customers");
    for (const Queue& queue : chain.model.queues) capacity_.push_back(queue.capacity);
  }

  void reset() { reset_below(capacity_); }

  void reset_below(const State& bound) {
    lower_.assign(outside_, 0);
    upper_.resize(outside_);
    for (uint32_t queue = 0; queue < outside_; ++queue)
      upper_[queue] = std::min(bound[queue], capacity_[queue]);
  }

  void step(const Event& event, const Stream& /*stream*/, uint64_t /*time*/) {
    move(event, lower_);
    move(event, upper_);
  }

  [[nodiscard]] std::optional<State> single_state() const {
    return lower_ == upper_ ? std::optional(lower_) : std::nullopt;
  }

 private:
  void move(const Event& event, State& state) const {
    const bool arrives = event.from == outside_;
    const bool exits = event.to == outside_;
    if (!arrives && state[event.from] < int(event.rank)) return;
    const bool full = !exits && state[event.to] == capacity_[event.to];
    if (full && !event.drops) return;
    if (!arrives) --state[event.from];
    if (!exits && !full) ++state[event.to];
  }

  uint32_t outside_;
  State capacity_;
  State lower_;
  State upper_;
};

}  // namespace exactq::baselines
