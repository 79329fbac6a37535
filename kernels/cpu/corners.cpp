// The corners of a line or loop, one to a vector lane.
#include <algorithm>

#include "kernels/cpu/bound.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/corners.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Its memory is *packs* of states: [pack][word][lane]. Lanes to spare repeat a state. A blocked server's
/// phase is its number of phases, and the exit is a queue like any other, so that a service
/// branches only where the blocked are released.
template <class Cell>
class CornersBound final : public Bound {
 public:
  explicit CornersBound(const LineStarts& starts)
      : Bound(divide_up<size_t>(starts.count, lanes) * pack_cells(starts.line) * sizeof(Cell)),
        starts_(starts),
        outside_(starts.line.queues) {
    const auto cell_of = [&](uint32_t queue) { return uint32_t(2 * lanes * lesser(queue, outside_)); };
    const uint32_t events = starts.line.event_count;
    for (const LineEvent& event : std::span(starts.line.events, events))
      rules_.push_back({cell_of(event.queue), cell_of(event.next), lesser(event.previous, events),
                        Cell(event.first_phase), Cell(event.last_phase), Cell(event.phases),
                        Cell(event.next == nobody ? 1 : event.room_next), Cell(event.next != nobody),
                        event.queue == nobody});
    // The outside is never blocked, which ends a release.
    rules_.push_back({.own = cell_of(outside_), .phases = 1});

    std::ranges::fill(memory(), std::byte{0});
    packs_ = divide_up<size_t>(starts.count, lanes);
    for (size_t index = 0; index < packs_ * lanes; ++index) {
      const Length* state = starts.states + index % starts.count * (starts.line.words() + 1);
      for (uint32_t queue = 0; queue < outside_; ++queue) {
        at(index, 2 * queue) = Cell(state[queue]);
        at(index, 2 * queue + 1) = Cell(lesser(state[outside_ + queue], Length(rules_[queue].phases)));
      }
    }
    first_memory_.assign(memory().begin(), memory().end());
  }

  void reset() override {
    std::ranges::copy(first_memory_, memory().begin());
    packs_ = divide_up<size_t>(starts_.count, lanes);
    unmerged_steps_ = 0;
  }

  void advance(const PastEvents& events) override {
    for (size_t index = 0; index < packs_; ++index)
      for (size_t k = events.ids.size(); k-- > 0;) step(events.ids[k], pack(index));
    // Merging costs about as much as 30 steps a queue.
    unmerged_steps_ += events.ids.size();
    if (packs_ > 1 && unmerged_steps_ > size_t{64} * outside_) merge_duplicates();
  }

  bool collapsed(Length* state) override {
    for (size_t index = 0; index < packs_; ++index)
      for (uint32_t word = 0; word < 2 * outside_; ++word)
        if (!hn::AllTrue(tag, hn::Load(tag, pack(index) + word * lanes) == hn::Set(tag, at(0, word))))
          return false;
    for (uint32_t queue = 0; queue < outside_; ++queue) {
      const auto phase = std::make_unsigned_t<Cell>(at(0, 2 * queue + 1));
      state[queue] = std::make_unsigned_t<Cell>(at(0, 2 * queue));
      state[outside_ + queue] = Cell(phase) == rules_[queue].phases ? held_phase : Length(phase);
    }
    return true;
  }

  [[nodiscard]] uint32_t check_interval() const override { return 128; }
  [[nodiscard]] bool runs_to_the_end() const override { return true; }

 private:
  static constexpr hn::ScalableTag<Cell> tag = {};
  static constexpr size_t lanes = hn::MaxLanes(hn::ScalableTag<Cell>());

  struct Rule {
    uint32_t own = 0;   ///< Into a pack: its length, and then its phase.
    uint32_t next = 0;  ///< The same of the next queue.
    uint32_t previous = 0;
    Cell first_phase = 0;
    Cell last_phase = 0;
    Cell phases = 0;
    Cell room_next = 0;
    Cell passes = 0;  ///< 0 at the exit, so that the outside stays empty.
    bool arrives = false;
  };

  static size_t pack_cells(const LineView& line) { return (line.words() + size_t{2}) * lanes; }
  Cell* pack(size_t index) { return words<Cell>() + index * pack_cells(starts_.line); }
  Cell& at(size_t index, uint32_t word) { return pack(index / lanes)[word * lanes + index % lanes]; }

  HWY_INLINE void step(uint32_t event, Cell* x) const {
    const auto one = hn::Set(tag, 1);
    const Rule* rule = &rules_[event];
    if (rule->arrives) {
      const auto longer = hn::Load(tag, x + rule->next) + one;
      return hn::Store(hn::Min(longer, hn::Set(tag, rule->room_next)), tag, x + rule->next);
    }
    auto phase = hn::Load(tag, x + rule->own + lanes);
    const auto concerned =
        hn::AndNot(phase < hn::Set(tag, rule->first_phase), phase < hn::Set(tag, rule->last_phase));
    phase += hn::IfThenElseZero(concerned, hn::Min(hn::Load(tag, x + rule->own), one));
    auto there = hn::Load(tag, x + rule->next);
    auto moves = hn::And(phase == hn::Set(tag, rule->phases), there < hn::Set(tag, rule->room_next));
    do {
      hn::Store(there + hn::IfThenElseZero(moves, hn::Set(tag, rule->passes)), tag, x + rule->next);
      hn::Store(hn::IfThenZeroElse(moves, phase), tag, x + rule->own + lanes);
      there = hn::Load(tag, x + rule->own) - hn::IfThenElseZero(moves, one);
      hn::Store(there, tag, x + rule->own);
      rule = &rules_[rule->previous];
      phase = hn::Load(tag, x + rule->own + lanes);
      moves = hn::And(moves, phase == hn::Set(tag, rule->phases));
    } while (!hn::AllFalse(tag, moves));
  }

  void merge_duplicates() {
    const uint32_t width = 2 * outside_;
    const auto same = [&](size_t one, size_t other) {
      uint32_t word = 0;
      while (word < width && at(one, word) == at(other, word)) ++word;
      return word == width;
    };
    const auto copy = [&](size_t from, size_t to) {
      for (uint32_t word = 0; word < width; ++word) at(to, word) = at(from, word);
    };
    // Corners that follow each other are the likeliest to meet, and one that is missed only costs time.
    size_t kept = 1;
    for (size_t index = 1; index < packs_ * lanes; ++index)
      if (!same(index, kept - 1) && !same(index, 0)) copy(index, kept++);
    packs_ = divide_up(kept, lanes);
    for (; kept < packs_ * lanes; ++kept) copy(0, kept);
    unmerged_steps_ = 0;
  }

  LineStarts starts_;
  uint32_t outside_;
  std::vector<Rule> rules_;
  std::vector<std::byte> first_memory_;
  size_t packs_ = 0;
  size_t unmerged_steps_ = 0;
};

}  // namespace

Bound* new_corners(const LineStarts& starts, Length greatest) {
  if (greatest < INT8_MAX) return new CornersBound<int8_t>(starts);
  return new CornersBound<int32_t>(starts);
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(new_corners);

std::unique_ptr<Bound> corners_bound(const LineStarts& starts, Length greatest) {
  return std::unique_ptr<Bound>(HWY_DYNAMIC_DISPATCH(new_corners)(starts, greatest));
}

}  // namespace exactq::cpu
#endif
