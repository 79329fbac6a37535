#include "host/sampling/cpu/copies.hpp"

#include <algorithm>
#include <numeric>

#include "host/sampling/cpu/general_splitting.hpp"
#include "kernels/common/general/pair.hpp"
#include "kernels/common/general/sketch.hpp"
#include "kernels/cpu/surveys.hpp"

namespace exactq {
namespace {

using cpu::fleet_size;

constexpr uint64_t steps_between_stops = 1 << 14;
constexpr uint32_t followed = 2;

}  // namespace

CpuCopies::CpuCopies(const CpuTables& tables) : Copies(tables.task), tables_(tables) {
  for (const Instruction& instruction : task_.measurement.program)
    if (instruction.op == Op::length) observed_words_.push_back(instruction.operand);
  std::ranges::sort(observed_words_);
  observed_words_.erase(std::unique(observed_words_.begin(), observed_words_.end()), observed_words_.end());
  observed_.resize(size_t{task_.chain->general->counts} * fleet_size);
}

uint64_t CpuCopies::follow(Range range, const Length* rows, const StopFlag& stop, Payload& payload,
                           std::vector<Tally>& total) {
  range_ = range;
  sketches_ = rows;
  stop_ = &stop;
  run();
  for (const Payload& own : rows_) payload.insert(payload.end(), own.begin(), own.end());
  if (task_.yield == Yield::coupling_times)
    std::ranges::copy(to_payload(meetings_), std::back_inserter(payload));
  const std::vector<TallyRule>& rules = task_.measurement.rules;
  for (size_t observable = 0; observable < total.size(); ++observable)
    for (size_t lane = 0; lane < range.count; ++lane)
      total[observable] = total[observable] + Tally::of(sums_[observable * fleet_size + lane],
                                                        sums_[rules[observable].partner * fleet_size + lane],
                                                        rules[observable]);
  return steps_;
}

void CpuCopies::begin(uint32_t room) {
  if (!network_ || network_->room() != room) {
    network_.emplace(*task_.chain->general, room);
    fleet_.emplace(**network_);
    if (tables_.measurement.controls.spacing != 0)
      controls_.emplace(tables_.measurement.controls, **network_);
  }
  const general::Network& network = **network_;
  states_.resize(range_.count * states_a_replica * network.width);
  sums_.assign(task_.measurement.rules.size() * fleet_size, 0);
  rows_.assign(task_.yield == Yield::weighted_samples ? range_.count : 0, {});
  meetings_.resize(range_.count);
  open_.resize(range_.count);
  std::iota(open_.begin(), open_.end(), 0);
  outgrown_ = false;
  steps_ = 0;
  for (const uint32_t lane : open_) {
    stop_->check();
    if (exact_)
      general::complete_sketch(network, tables_.sketches, sketches_ + size_t{lane} * task_.row_words(),
                               stream(lane, phase::sketch), state(lane, 0));
    for (uint32_t copy = 0; !exact_ && copy < (paired_ ? 2 : 1); ++copy)
      cpu::draw_start(network, network_->start(),
                      paired_ ? general::Crowding::random : general::Crowding::none,
                      stream(lane, phase::start + copy), state(lane, copy));
  }
}

bool CpuCopies::outgrown() {
  for (uint32_t lane = 0; lane < range_.count; ++lane)
    for (uint32_t copy = 0; copy < (paired_ ? 2 : 1); ++copy)
      outgrown_ |= state(lane, copy)[(*network_)->fault_word()] != 0;
  return outgrown_;
}

void CpuCopies::advance(uint64_t first, uint64_t last) {
  for (; first < last && !(outgrown_ |= fleet_->outgrown()); first += steps_between_stops) {
    stop_->check();
    fleet_->advance(first, std::min(last, first + steps_between_stops));
  }
}

void CpuCopies::lead() {
  std::vector<uint64_t> events;
  fleet_->disband();
  for (const uint32_t lane : open_) {
    stop_->check();
    events.push_back(paired_ ? general::events_in_lead(stream(lane, phase::lead), task_.lead) : task_.lead);
    fleet_->enlist(state(lane, 0), stream(lane, phase::lead));
    steps_ += events.back();
  }
  const uint64_t shared = std::ranges::min(events);
  advance(0, shared);
  for (const uint32_t lane : open_) {
    fleet_->disband();
    fleet_->enlist(state(lane, 0), stream(lane, phase::lead));
    advance(shared, events[lane]);
  }
}

uint64_t CpuCopies::toss(uint64_t first, uint64_t last) {
  constexpr uint64_t tosses_between_stops = 1 << 18;
  std::erase_if(open_, [&](uint32_t lane) {
    for (uint64_t from = first; from < last && !outgrown(); from += tosses_between_stops) {
      stop_->check();
      const uint64_t to = std::min(last, from + tosses_between_stops);
      const uint64_t met = fleet_->toss(state(lane, 0), state(lane, 1), stream(lane, phase::together),
                                        {from, to}, look_stride(range_.first));
      steps_ += std::min(met, to) - from;
      meetings_[lane] = met / 2;
      if (met != end_of_time) return true;
    }
    return false;
  });
  return open_.size();
}

void CpuCopies::emit(RowSign sign) {
  const uint32_t copy = sign == RowSign::minus;
  if (task_.yield == Yield::weighted_samples) {
    for (const uint32_t lane : open_) {
      rows_[lane].push_back(uint32_t(sign));
      rows_[lane].insert(rows_[lane].end(), state(lane, copy), state(lane, copy) + (*network_)->columns);
    }
    return;
  }
  const auto negate = [&] {
    for (size_t entry = 0; sign == RowSign::minus && entry < sums_.size(); ++entry)
      sums_[entry] = -sums_[entry];
  };
  negate();
  run_searches(copy);
  run_windows(copy);
  if (!task_.measurement.surveys.empty()) run_surveys();
  negate();
  for (const uint32_t lane : open_)
    if (sign == RowSign::minus) ++sums_[task_.measurement.corrections * fleet_size + lane];
}

void CpuCopies::run_searches(uint32_t copy) {
  for (const general::ExcursionView& plan : tables_.measurement.general_excursions) {
    for (const uint32_t lane : open_) {
      const auto end = run_excursions(**network_, plan, stream(lane, plan.first_phase), state(lane, copy),
                                      [&](const ExcursionProgress&) { return !stop_->raised(); });
      stop_->check();
      outgrown_ |= !end;
      if (!end) return;
      add_scores(plan, *end, Strided<uint64_t>{&sums_[lane], fleet_size});
    }
  }
}

void CpuCopies::run_windows(uint32_t copy) {
  const general::WindowView& window = tables_.measurement.general_window;
  fleet_->disband();
  for (const uint32_t lane : open_) {
    general::copy_state(**network_, state(lane, copy), state(lane, followed));
    fleet_->enlist(state(lane, followed), stream(lane, phase::window));
  }
  // A few replicas fill the vectors with several observations each. The first batch may be short.
  const auto lanes = uint32_t(open_.size());
  const uint32_t slots = fleet_size / lanes * lanes;
  window_sums_.assign(sums_.size(), 0);
  uint32_t slot = (slots - uint64_t{window.observations} * lanes % slots) % slots;
  uint32_t unused = slot;
  if (controls_) controls_->sums.clear(lanes);
  for (uint64_t time = 0; time < window.steps() && !outgrown_; time += window.spacing) {
    for (const uint32_t lane : open_) {
      const Length* x = state(lane, followed);
      for (const uint32_t word : observed_words_) observed_[word * fleet_size + slot] = x[word];
      ++slot;
    }
    if (slot == slots) {
      cpu::fleet_observe(window.program, observed_.data(), window_sums_.data());
      for (size_t row = 0; unused > 0 && row < sums_.size(); row += fleet_size)
        std::fill_n(&window_sums_[row], unused, 0);
      slot = unused = 0;
    }
    with_looks(
        time, time + window.spacing, tables_.measurement.controls.spacing,
        [&](uint64_t number) { controls_->observe(*fleet_, number); },
        [&](uint64_t first, uint64_t last) { advance(first, last); });
  }
  outgrown_ |= fleet_->outgrown();
  for (uint32_t place = 0; place < lanes; ++place)
    window.close(fleet_->totals(place), Strided<uint64_t>{&sums_[open_[place]], fleet_size});
  for (size_t row = 0; row < sums_.size(); row += fleet_size)
    for (slot = 0; slot < slots; ++slot) sums_[row + open_[slot % lanes]] += window_sums_[row + slot];
  if (controls_) record_controls();
}

void CpuCopies::record_controls() {
  std::ranges::fill(window_sums_, 0);
  controls_->sums.fold();
  controls_->sums.record(window_sums_.data());
  for (size_t row = 0; row < sums_.size(); row += fleet_size)
    for (size_t place = 0; place < open_.size(); ++place)
      sums_[row + open_[place]] += window_sums_[row + place];
}

void CpuCopies::run_surveys() {
  std::vector<Length> spare((*network_)->width);
  for (const uint32_t lane : open_) {
    if (outgrown_) return;
    const auto record = [&](const general::Survey& survey, const general::Followed& one) {
      general::add_followed(survey, one, Strided<uint64_t>{&sums_[lane], fleet_size});
    };
    general::Surveyor surveyor;
    while (!cpu::advance_surveys(surveyor, **network_, tables_.measurement.surveys, state(lane, followed),
                                 spare.data(), stream(lane, phase::times), fleet_size * steps_between_stops,
                                 record))
      stop_->check();
    stop_->check();
    outgrown_ = state(lane, followed)[(*network_)->fault_word()] != 0;
  }
}

}  // namespace exactq
