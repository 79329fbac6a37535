#include "host/sampling/cpu/replica.hpp"

#include "host/analysis/memory.hpp"
#include "host/sampling/rounds.hpp"
#include "kernels/cpu/innovations.hpp"
#include "kernels/cpu/trajectory.hpp"

namespace exactq {
namespace {

using cpu::EventBuffer;

constexpr uint64_t steps_between_stops = 1 << 16;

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
bool advance_to_collapse(const cpu::Bound& bound, void* memory, Past& past, uint64_t floor, uint32_t interval,
                         Length* state, const StopFlag& stop) {
  while (!bound.collapsed(memory, state)) {
    if (past.time() == floor) return false;
    stop.check();
    bound.advance(memory, past.take(interval, floor));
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
    cpu::apply_quickly(chain, table[events.ids[k]], x, events.stream, events.first + k);
}

}  // namespace

void size_fired(const Task& task, uint64_t horizon, uint32_t replicas, std::vector<uint32_t>& fired) {
  const size_t words = divide_up<uint64_t>(horizon, 32) * replicas;
  if (words <= fired.size()) return;
  require_memory(double(words) * sizeof(uint32_t), task.max_memory, "recording the bounding process",
                 "lower the load, or raise the limit");
  fired = {};
  fired.resize(words);
}

ReplicaRunner::ReplicaRunner(const CpuTables& tables)
    : tables_(tables),
      memory_(tables.bound ? tables.bound->bytes() : 0),
      spare_state_(tables.chain.columns + 1) {}

bool ReplicaRunner::attempt(uint64_t index, uint64_t horizon, Length* state, const StopFlag& stop) {
  const Stream stream = {tables_.task.seed, index, phase::past};
  if (tables_.dominator) return attempt_dominated(stream, horizon, state, stop);
  const cpu::Bound& bound = *tables_.bound;
  Past past(tables_.chain, stream, horizon);
  bound.reset(memory_.data());
  if (!advance_to_collapse(bound, memory_.data(), past, 0, bound.check_interval(), state, stop)) return false;
  while (past.time() > 0) {
    stop.check();
    follow_trajectory(tables_.chain, past.take(EventBuffer::capacity, 0), state);
  }
  return true;
}

bool ReplicaRunner::attempt_dominated(const Stream& stream, uint64_t horizon, Length* state,
                                      const StopFlag& stop) {
  const DominatorView& dominator = *tables_.dominator;
  Length* bound = spare_state_.data();
  auto* lower = static_cast<Length*>(memory_.data());
  Length* upper = lower + spare_state_.size();
  size_fired(tables_.task, horizon, 1, fired_);
  EventBuffer events(dominator.backward.alias, stream);
  dominator.marginals.draw({stream.seed, stream.index, phase::product_form}, bound);
  for (uint64_t first = 0; first < horizon; first += steps_between_stops) {
    stop.check();
    walk_backward(dominator, bound, fired_.data(), events, first,
                  lesser(horizon, first + steps_between_stops));
  }
  open_envelope(tables_.chain, &dominator, bound, lower, upper);
  for (uint64_t last = horizon; last > 0; last -= lesser(last, steps_between_stops)) {
    stop.check();
    walk_forward(tables_.chain, dominator, bound, lower, upper, fired_.data(), events, stream,
                 last - lesser(last, steps_between_stops), last);
  }
  return tables_.bound->collapsed(memory_.data(), state);
}

void ReplicaRunner::start(const Stream& stream) {
  tables_.bound->reset(memory_.data());
  if (!tables_.dominator) return;
  auto* lower = static_cast<Length*>(memory_.data());
  tables_.dominator->marginals.draw({stream.seed, stream.index, phase::product_form}, spare_state_.data());
  open_envelope(tables_.chain, &*tables_.dominator, spare_state_.data(), lower, lower + spare_state_.size());
}

uint64_t ReplicaRunner::coupling_time(uint64_t index, const StopFlag& stop) {
  const Stream stream = {tables_.task.seed, index, phase::past};
  const cpu::Bound& bound = *tables_.bound;
  const uint64_t floor = end_of_time - tables_.task.max_steps;
  const uint32_t interval = bound.checks_steer() ? 1 : bound.check_interval();
  const auto run = [&](Past& past, uint64_t until, uint32_t steps) {
    return advance_to_collapse(bound, memory_.data(), past, until, steps, spare_state_.data(), stop);
  };
  Past coarse(tables_.chain, stream, end_of_time);
  start(stream);
  if (!run(coarse, floor, interval)) throw_step_limit(tables_.task, index);
  if (interval == 1) return end_of_time - coarse.time();

  // Again, with a test after every step of the stretch in which it collapsed.
  Past fine(tables_.chain, stream, end_of_time);
  start(stream);
  run(fine, lesser(end_of_time, coarse.time() + interval), interval);
  run(fine, floor, 1);
  return end_of_time - fine.time();
}

}  // namespace exactq
