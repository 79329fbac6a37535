#include "host/sampling/cpu/coupler.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/cpu/innovations.hpp"
#include "kernels/cpu/trajectory.hpp"

namespace exactq {
namespace {

using cpu::EventBuffer;

/// A replica's past, read from `time` down toward the present.
class Past {
 public:
  Past(const ChainView& chain, const Stream& stream, uint64_t time)
      : buffer_(chain.alias, stream), stream_(stream), time_(time) {}

  [[nodiscard]] uint64_t time() const { return time_; }

  /// Takes up to `most` events, none of them below time `floor`.
  cpu::PastEvents take(uint64_t most, uint64_t floor) {
    if (drawn_.empty()) {
      const uint64_t first = greater(floor, (time_ - 1) / EventBuffer::capacity * EventBuffer::capacity);
      drawn_ = buffer_.between(first, time_);
    }
    const std::span<const uint32_t> taken = drawn_.last(lesser<uint64_t>(most, drawn_.size()));
    drawn_ = drawn_.first(drawn_.size() - taken.size());
    time_ -= taken.size();
    return {taken, stream_, time_};
  }

 private:
  EventBuffer buffer_;
  Stream stream_;
  uint64_t time_;
  std::span<const uint32_t> drawn_;
};

/// Advances a bound until it collapses or the past reaches `floor`, testing it every `interval` steps.
bool advance_to_collapse(cpu::Bound& bound, Past& past, uint64_t floor, uint32_t interval, Length* state,
                         const StopFlag& stop) {
  while (!bound.collapsed(state)) {
    if (past.time() == floor) return false;
    stop.check();
    bound.advance(past.take(interval, floor));
  }
  return true;
}

void follow_trajectory(const ChainView& chain, const cpu::PastEvents& events, Length* x) {
  const Event* table = chain.events;
  if (chain.only_blocks) {
    for (size_t k = events.ids.size(); k-- > 0;) {
      const Event event = table[events.ids[k]];
      const Length here = x[event.from];
      const Length there = x[event.to];
      const Length moved = Length(here >= event.rank) & Length(there <= event.limit);
      x[event.from] = here - moved;
      x[event.to] = there + moved;
    }
    return;
  }
  for (size_t k = events.ids.size(); k-- > 0;)
    cpu::step_quickly(chain, table[events.ids[k]], x, events.stream, events.first + k);
}

}  // namespace

Coupler::Coupler(const Task& task, const ChainView& chain, std::unique_ptr<cpu::Bound> bound,
                 double retry_share)
    : task_(task),
      chain_(chain),
      bound_(std::move(bound)),
      doubling_(task, retry_share, bound_->first_horizon()),
      state_(chain.columns + 1) {}

uint64_t Coupler::draw(Range range, Length* rows, const StopFlag& stop) {
  stop_ = &stop;
  first_ = range.first;
  rows_ = rows;
  open_.resize(range.count);
  std::iota(open_.begin(), open_.end(), range.first);
  return doubling_.couple(*this, range.count);
}

uint64_t Coupler::run_round(uint64_t horizon) {
  size_t next = 0;
  size_t kept = 0;
  while (const size_t lanes = attempt_together(std::span(open_).subspan(next), horizon, *stop_))
    for (uint32_t lane = 0; lane < lanes; ++lane, ++next)
      if (!coupled_together(lane, row(open_[next]))) open_[kept++] = open_[next];
  for (; next < open_.size(); ++next) {
    if (attempt({task_.seed, open_[next], phase::past}, horizon, state_.data(), *stop_)) {
      std::copy_n(state_.begin(), chain_.columns, row(open_[next]));
    } else {
      open_[kept++] = open_[next];
    }
  }
  open_.resize(kept);
  return kept;
}

bool Coupler::attempt(const Stream& stream, uint64_t horizon, Length* state, const StopFlag& stop) {
  Past past(chain_, stream, horizon);
  start(stream);
  while (bound_->runs_to_the_end() && past.time() > 0) {
    stop.check();
    bound_->advance(past.take(bound_->check_interval(), 0));
  }
  if (!advance_to_collapse(*bound_, past, 0, bound_->check_interval(), state, stop)) return false;
  while (past.time() > 0) {
    stop.check();
    follow_trajectory(chain_, past.take(EventBuffer::capacity, 0), state);
  }
  return true;
}

uint64_t Coupler::coupling_time(uint64_t index, const StopFlag& stop) {
  const Stream stream = {task_.seed, index, phase::past};
  cpu::Bound& bound = *bound_;
  const uint64_t floor = end_of_time - task_.max_steps;
  const uint32_t interval = bound.checks_steer() ? 1 : bound.check_interval();
  const auto run = [&](Past& past, uint64_t until, uint32_t steps) {
    return advance_to_collapse(bound, past, until, steps, state_.data(), stop);
  };
  Past coarse(chain_, stream, end_of_time);
  start(stream);
  if (!run(coarse, floor, interval)) throw_step_limit(task_, index);
  if (interval == 1) return end_of_time - coarse.time();

  // Again, with a test after every step of the stretch in which it collapsed.
  Past fine(chain_, stream, end_of_time);
  start(stream);
  run(fine, lesser(end_of_time, coarse.time() + interval), interval);
  run(fine, floor, 1);
  return end_of_time - fine.time();
}

}  // namespace exactq
