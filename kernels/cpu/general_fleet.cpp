#include "kernels/cpu/general_fleet.hpp"

#include <algorithm>

#include "kernels/common/general/pair.hpp"
#include "kernels/cpu/innovations.hpp"

namespace exactq::cpu {

GeneralFleet::GeneralFleet(const general::Network& network)
    : network_(network),
      totals_(size_t{fleet_size + 1} * network.gauges()),
      events_(size_t{fleet_size} * drawn_times) {}

void GeneralFleet::disband() {
  lanes_.clear();
  first_drawn_ = end_of_time;
}

void GeneralFleet::enlist(Length* state, const Stream& stream) {
  uint64_t* totals = &totals_[lanes_.size() * network_.gauges()];
  std::fill_n(totals, network_.gauges(), 0);
  lanes_.push_back({state, totals, stream});
}

bool GeneralFleet::outgrown() const {
  return std::ranges::any_of(lanes_,
                             [&](const Lane& lane) { return lane.state[network_.fault_word()] != 0; });
}

void GeneralFleet::finish(const Lane& lane, uint32_t event, uint32_t outcome, uint64_t time) const {
  general::Dice dice(lane.stream, time);
  auto scene = general::scene_of(network_, lane.state, dice, general::AddCounts<uint64_t*>{lane.totals});
  general::finish_event(scene, event, outcome);
}

void GeneralFleet::advance(uint64_t first, uint64_t last) {
  const general::Lookup* const lookups = network_.lookups;
  const uint32_t* const outcomes = network_.outcomes;
  const auto lanes = uint32_t(lanes_.size());
  for (uint64_t time = first; time < last; ++time) {
    if (time - first_drawn_ >= drawn_times) {
      first_drawn_ = time / drawn_times * drawn_times;
      for (uint32_t place = 0; place < lanes; ++place)
        draw_events(network_.alias, lanes_[place].stream, first_drawn_,
                    {&events_[place * drawn_times], drawn_times});
    }
    // Whether an event ends a service cannot be predicted, so those that do are listed without a branch.
    struct {
      uint32_t place;
      uint32_t outcome;
    } ending[fleet_size];
    uint32_t endings = 0;
    const uint32_t* events = &events_[time - first_drawn_];
    for (uint32_t place = 0; place < lanes; ++place) {
      const general::Lookup lookup = lookups[events[place * drawn_times]];
      Length& word = lanes_[place].state[lookup.word];
      const uint32_t outcome = outcomes[lookup.table + word];
      const uint32_t ends = outcome / general::ends;
      word = (word & -ends) | (outcome & (ends - 1));
      ending[endings] = {place, outcome};
      endings += ends;
    }
    for (uint32_t next = 0; next < endings; ++next)
      finish(lanes_[ending[next].place], events[ending[next].place * drawn_times], ending[next].outcome,
             time);
  }
}

uint64_t GeneralFleet::toss(Length* x, Length* y, const Stream& stream, TimeSlice tosses, uint64_t stride) {
  EventBuffer events(network_.alias, stream);
  uint64_t* unread = &totals_[size_t{fleet_size} * network_.gauges()];
  return general::toss_until_met(network_, x, y, events, stream, tosses.first, tosses.last, stride,
                                 [&](Length* state, uint32_t event, uint64_t time) {
                                   const general::Lookup lookup = network_.lookups[event];
                                   const uint32_t outcome =
                                       network_.outcomes[lookup.table + state[lookup.word]];
                                   if (outcome >= general::ends)
                                     return finish({state, unread, stream}, event, outcome, time);
                                   state[lookup.word] = outcome;
                                 });
}

void draw_start(const general::Network& network, const general::StartView& start, general::Crowding crowding,
                const Stream& stream, Length* x) {
  general::draw_start(network, start, crowding, stream, x);
}

}  // namespace exactq::cpu
