// PSA-BP, Algorithm 1 of Bušić, Durand, Gaujal and Perronnin, "Perfect sampling of Jackson queueing
// networks".
#include <memory>

#include "bench/baselines/extremes.hpp"
#include "host/methods/dominated/dominator.hpp"

namespace exactq::baselines {
namespace {

class BoundingProcess {
 public:
  explicit BoundingProcess(const Chain& chain)
      : chain_(chain), extremes_(chain), reversed_(Dominator(chain).place(chain, arena_)) {}

  State sample(const Stream& stream) {
    State bound(chain_.queues());
    reversed_.marginals.draw({stream.seed, stream.index, phase::draw}, bound.data());
    EventReader backward(reversed_.backward.alias, stream);
    forward_.clear();
    for (size_t horizon = 1;; horizon *= 2) {
      while (forward_.size() < horizon) forward_.push_back(step_back(backward(forward_.size()), bound));
      extremes_.reset_below(bound);
      for (size_t time = horizon; time-- > 0;)
        if (forward_[time] != nobody) extremes_.step(chain_.table.events[forward_[time]], stream, time);
      if (const std::optional<State> state = extremes_.single_state()) return *state;
    }
  }

 private:
  /// Returns the forward event that undoes the step, or `nobody` if nothing changed.
  uint32_t step_back(uint32_t id, State& bound) const {
    const Event& event = reversed_.backward.events[id];
    if (event.from != chain_.queues()) {
      if (bound[event.from] == 0) return nobody;
      --bound[event.from];
    }
    if (event.to != chain_.queues()) ++bound[event.to];
    return reversed_.forward[id];
  }

  const Chain& chain_;
  Extremes extremes_;
  HostArena arena_;
  DominatorView reversed_;
  std::vector<uint32_t> forward_;  ///< By the number of steps before time 0.
};

}  // namespace

Sampler bounding_process(const Chain& chain) {
  if (chain.traffic.empty() || !std::ranges::all_of(chain.traffic, &QueueTraffic::stable) ||
      std::ranges::max(chain.servers) > 1)
    throw InputError("this baseline needs an open network of stable single servers, without blocking");
  return [process = std::make_shared<BoundingProcess>(chain)](const Stream& stream) {
    return process->sample(stream);
  };
}

}  // namespace exactq::baselines
