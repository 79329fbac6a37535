#include "kernels/cpu/general_fleet.hpp"

#include <algorithm>

#include "kernels/common/general/pair.hpp"
#include "kernels/cpu/innovations.hpp"
#include "kernels/cpu/shortcuts.hpp"

namespace exactq::cpu {
namespace {

template <class Use>
void for_each_bit(uint32_t bits, Use use) {
  for (; bits != 0; bits &= bits - 1) use(uint32_t(__builtin_ctz(bits)));
}

/// `totals` has one more entry than there are gauges.
auto count_in(uint64_t* totals) {
  return [totals](uint32_t first, uint32_t second) {
    ++totals[first];
    ++totals[second];
  };
}

}  // namespace

GeneralFleet::GeneralFleet(const general::Network& network)
    : network_(network),
      shortcuts_(std::make_shared<const ShortcutTables>(network)),
      has_servers_(std::ranges::count(std::span(network.lookups, network.event_count), 0U,
                                      &general::Lookup::table) > 0),
      totals_(size_t{fleet_size + 1} * (network.gauges() + 1)),
      events_(size_t{fleet_size} * drawn_stride) {}

void GeneralFleet::disband() {
  lanes_.clear();
  first_drawn_ = end_of_time;
}

void GeneralFleet::enlist(Length* state, const Stream& stream) {
  uint64_t* totals = &totals_[lanes_.size() * (network_.gauges() + 1)];
  std::fill_n(totals, network_.gauges(), 0);
  lanes_.push_back({state, totals, stream});
}

bool GeneralFleet::outgrown() const {
  return std::ranges::any_of(lanes_,
                             [&](const Lane& lane) { return lane.state[network_.fault_word()] != 0; });
}

EXACTQ_SELDOM void GeneralFleet::finish(const Lane& lane, uint32_t event, uint32_t outcome,
                                        uint64_t time) const {
  general::Dice dice(lane.stream, time);
  auto scene = general::scene_of(network_, lane.state, dice, general::AddCounts<uint64_t*>{lane.totals});
  general::finish_event(scene, event, outcome);
}

// What an event does cannot be predicted, so the lanes are sorted without a branch, into sets of bits.
template <bool HasServers>
__attribute__((flatten)) void GeneralFleet::step_all(const uint32_t* events, uint64_t time) const {
  constexpr uint32_t group = 4;
  const general::Shortcuts shortcuts = shortcuts_->view();
  const Lane* const lanes = lanes_.data();
  const auto count = uint32_t(lanes_.size());
  const general::Lookup* const lookups = network_.lookups;
  const uint32_t* const table = network_.outcomes;
  uint32_t outcomes[fleet_size];
  uint32_t stages[fleet_size];
  Length* words[fleet_size + group];
  Length values[fleet_size + group];
  uint32_t ending = 0;
  uint32_t serving = 0;
  for (uint32_t place = count; place-- > 0;) {
    const general::Lookup lookup = lookups[events[place * drawn_stride]];
    const Length word = *(words[place] = lanes[place].state + lookup.word);
    const uint32_t outcome = outcomes[place] = table[lookup.table + word];
    const uint32_t ends = outcome / general::ends;
    values[place] = (word & -ends) | (outcome & (ends - 1));
    ending = 2 * ending + ends;
    if (HasServers) serving = 2 * serving + (lookup.table == 0);
    if (HasServers) stages[place] = 0;
  }
  std::fill_n(words + count, group, values + count);
  std::fill_n(values + count, group, 0);
  for (uint32_t place = 0; place < count; place += group) {
    const auto store = [&](auto... word) {
      uint32_t next = place;
      ((*word = values[next++]), ...);
    };
    store(words[place], words[place + 1], words[place + 2], words[place + 3]);
  }

  uint32_t others = 0;
  ending -= serving;
  for_each_bit(serving, [&](uint32_t place) {
    const general::ServerEvent& server = shortcuts.servers[events[place * drawn_stride]];
    if (!server.exists) return void(others |= 1U << place);
    outcomes[place] = server.find(table, lanes[place].state, stages[place]);
    ending |= outcomes[place] / general::ends << place;
    server.change_stage(lanes[place].state, stages[place], outcomes[place]);
  });

  general::PlannedMove planned[fleet_size];
  for_each_bit(ending, [&](uint32_t place) {
    if (!shortcuts.plan(network_, outcomes[place] - general::ends, HasServers ? stages[place] : 0,
                        lanes[place].state, lanes[place].stream, time, planned[place]))
      others |= 1U << place;
  });
  for_each_bit(ending & ~others, [&](uint32_t place) {
    planned[place].commit(lanes[place].state, count_in(lanes[place].totals));
  });
  for_each_bit(others, [&](uint32_t place) {
    finish(lanes[place], events[place * drawn_stride], outcomes[place], time);
  });
}

void GeneralFleet::advance(uint64_t first, uint64_t last) {
  for (uint64_t time = first; time < last; ++time) {
    if (time - first_drawn_ >= drawn_times) {
      first_drawn_ = time / drawn_times * drawn_times;
      for (uint32_t place = 0; place < lanes_.size(); ++place)
        draw_events(network_.alias, lanes_[place].stream, first_drawn_,
                    {&events_[place * drawn_stride], drawn_times});
    }
    if (has_servers_) {
      step_all<true>(&events_[time - first_drawn_], time);
    } else {
      step_all<false>(&events_[time - first_drawn_], time);
    }
  }
}

uint64_t GeneralFleet::toss(Length* x, Length* y, const Stream& stream, TimeSlice tosses, uint64_t stride) {
  EventBuffer events(network_.alias, stream);
  Lane lane = {nullptr, &totals_[size_t{fleet_size} * (network_.gauges() + 1)], stream};
  const general::Shortcuts shortcuts = shortcuts_->view();
  const auto take = [&](Length* state, uint32_t event, uint64_t time) {
    lane.state = state;
    shortcuts.take(
        network_, event, state, stream, time, [](uint32_t, uint32_t) {},
        [&](uint32_t outcome) { finish(lane, event, outcome, time); });
  };
  return general::toss_until_met(network_, x, y, events, stream, tosses.first, tosses.last, stride, take);
}

void draw_start(const general::Network& network, const general::StartView& start, general::Crowding crowding,
                const Stream& stream, Length* x) {
  general::draw_start(network, start, crowding, stream, x);
}

}  // namespace exactq::cpu
