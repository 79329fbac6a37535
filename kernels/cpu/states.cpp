// The reference: Propp and Wilson's algorithm on the set of all states.
#include <algorithm>
#include <bit>

#include "kernels/common/step.hpp"
#include "kernels/cpu/bound.hpp"

namespace exactq::cpu {
namespace {

/// Its memory is the number of trajectories, their states, and a hash table that finds duplicates.
class StatesBound : public Bound {
 public:
  StatesBound(const ChainView& chain, std::span<const Length> states)
      : Bound((1 + states.size() + table_size(states.size() / (chain.columns + 1))) * sizeof(Length)),
        chain_(chain),
        states_(states),
        width_(chain.columns + 1),
        total_(states.size() / width_) {}

  void reset() override {
    count() = total_;
    std::ranges::copy(states_, state(0));
  }

  void advance(const PastEvents& events) override {
    // Event by event, so that one state's update never waits for its last.
    for (size_t k = events.ids.size(); k-- > 0;) step_all(events.ids[k], events.stream, events.first + k);
    merge_duplicates();
  }

  bool collapsed(Length* result) override {
    if (count() != 1) return false;
    std::copy_n(state(0), chain_.columns, result);
    return true;
  }

  [[nodiscard]] uint32_t check_interval() const override { return 16; }

 protected:
  uint32_t& count() { return *words<uint32_t>(); }
  Length* state(size_t index) { return words<Length>() + 1 + index * width_; }

 private:
  static size_t table_size(size_t entries) { return std::bit_ceil(2 * entries); }

  virtual void step_all(uint32_t id, const Stream& stream, uint64_t time) {
    const Event event = chain_.events[id];
    for (uint32_t index = 0, alive = count(); index < alive; ++index)
      step(chain_, event, state(index), coupled_choice_at(stream, time));
  }

  void merge_duplicates() {
    const size_t size = table_size(count());
    uint32_t* table = state(total_);
    std::fill_n(table, size, nobody);
    uint32_t kept = 0;
    for (uint32_t index = 0; index < count(); ++index) {
      const Length* x = state(index);
      uint64_t hash = 0;
      for (uint32_t column = 0; column < chain_.columns; ++column)
        hash = (hash + x[column]) * 0x9E3779B97F4A7C15;
      size_t place = hash >> 32 & (size - 1);
      while (table[place] != nobody && !std::equal(x, x + chain_.columns, state(table[place])))
        place = (place + 1) & (size - 1);
      if (table[place] != nobody) continue;
      if (kept != index) std::copy_n(x, width_, state(kept));
      table[place] = kept++;
    }
    count() = kept;
  }

  ChainView chain_;
  std::span<const Length> states_;
  size_t width_;
  size_t total_;
};

class LineStatesBound final : public StatesBound {
 public:
  explicit LineStatesBound(const LineStarts& starts)
      : StatesBound(starts.line.outline(), {starts.states, starts.count * (starts.line.words() + size_t{1})}),
        line_(starts.line) {}

  [[nodiscard]] bool runs_to_the_end() const override { return true; }

 private:
  void step_all(uint32_t id, const Stream& /*stream*/, uint64_t /*time*/) override {
    for (uint32_t index = 0, alive = count(); index < alive; ++index) line_step(line_, id, state(index));
  }

  LineView line_;
};

}  // namespace

std::unique_ptr<Bound> line_states_bound(const LineStarts& starts) {
  return std::make_unique<LineStatesBound>(starts);
}

std::unique_ptr<Bound> states_bound(const ChainView& chain, std::span<const Length> states) {
  return std::make_unique<StatesBound>(chain, states);
}

}  // namespace exactq::cpu
