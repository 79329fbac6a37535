#include "kernels/cpu/general_fleet.hpp"

#include <algorithm>

#include "kernels/common/general/pair.hpp"
#include "kernels/cpu/innovations.hpp"
#include "kernels/cpu/shortcuts.hpp"

namespace exactq::cpu {

GeneralFleet::GeneralFleet(const general::Network& network)
    : network_(network),
      shortcuts_(std::make_shared<const Shortcuts>(network)),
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

inline void GeneralFleet::end(const Lane& lane, uint32_t event, uint32_t outcome, uint32_t stage,
                              uint64_t time) const {
  if (!shortcuts_->take(network_, outcome - general::ends, stage, lane.state, lane.totals, lane.stream, time))
    finish(lane, event, outcome, time);
}

inline uint32_t GeneralFleet::serve(const Lane& lane, uint32_t event, uint32_t& stage, uint64_t time) const {
  const ServerEvent& server = shortcuts_->servers[event];
  if (!server.exists) {
    finish(lane, event, general::ends, time);
    return 0;
  }
  Length* x = lane.state;
  uint32_t passed = 0;
  Length served = 0;
  for (const uint32_t word : server.words) passed += server.rank >= (served += x[word]);
  const uint32_t is_busy = -uint32_t(server.rank < served);
  const uint32_t outcome = network_.outcomes[server.row + ((passed + 1) & is_busy)];
  stage = server.first_stage + (passed & is_busy);
  const uint32_t moves_on = outcome - 1 < general::ends - 1;
  x[server.serving + stage] -= moves_on;
  x[server.serving + ((outcome - 1) & -moves_on)] += moves_on;
  return outcome;
}

// What an event does cannot be predicted, so the lanes are first sorted into lists, without a branch.
template <bool HasServers>
__attribute__((flatten)) void GeneralFleet::step_all(const uint32_t* events, uint64_t time) const {
  const general::Lookup* const lookups = network_.lookups;
  const uint32_t* const outcomes = network_.outcomes;
  struct Pending {
    const Lane* lane;
    uint32_t event;
    uint32_t outcome;
    uint32_t stage;
  };
  Pending ending[fleet_size];
  Pending serving[fleet_size];
  Pending* last_ending = ending;
  Pending* last_serving = serving;
  for (const Lane& lane : lanes_) {
    const uint32_t event = *events;
    events += drawn_stride;
    const general::Lookup lookup = lookups[event];
    Length& word = lane.state[lookup.word];
    const uint32_t outcome = outcomes[lookup.table + word];
    const uint32_t ends = outcome / general::ends;
    const uint32_t is_server = HasServers && lookup.table == 0;
    word = (word & -ends) | (outcome & (ends - 1));
    *last_ending = {&lane, event, outcome, 0};
    last_ending += ends - is_server;
    if (HasServers) *last_serving = {&lane, event, 0, 0};
    last_serving += is_server;
  }
  for (Pending* next = serving; next != last_serving; ++next) {
    uint32_t stage = 0;
    const uint32_t outcome = serve(*next->lane, next->event, stage, time);
    *last_ending = {next->lane, next->event, outcome, stage};
    last_ending += outcome / general::ends;
  }
  for (const Pending* next = ending; next != last_ending; ++next)
    end(*next->lane, next->event, next->outcome, next->stage, time);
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
  const auto take = [&](Length* state, uint32_t event, uint64_t time) {
    const general::Lookup lookup = network_.lookups[event];
    lane.state = state;
    uint32_t stage = 0;
    const uint32_t outcome = lookup.table == 0 ? serve(lane, event, stage, time)
                                               : network_.outcomes[lookup.table + state[lookup.word]];
    if (outcome >= general::ends) return end(lane, event, outcome, stage, time);
    if (lookup.table != 0) state[lookup.word] = outcome;
  };
  return general::toss_until_met(network_, x, y, events, stream, tosses.first, tosses.last, stride, take);
}

void draw_start(const general::Network& network, const general::StartView& start, general::Crowding crowding,
                const Stream& stream, Length* x) {
  general::draw_start(network, start, crowding, stream, x);
}

}  // namespace exactq::cpu
