#include "host/statistics/observables.hpp"

#include <algorithm>

#include <exactq/error.hpp>

namespace exactq {
namespace {

// An observation costs about a step for every four instructions. Between these spacings it takes from
// a third to a tenth of the time.
constexpr double densest_spacing = 0.5;
constexpr double sparsest_spacing = 2.5;
constexpr size_t instructions_a_transition = 6;
// A rate is recorded in whole parts of the greatest that it can be.
constexpr uint64_t rate_units = uint64_t{1} << 40;
// A default window holds about this many independent states.
constexpr double enough_observations = 32;
// This leaves room for the corrections of a signed sample.
constexpr uint64_t greatest_signed_sum = uint64_t{1} << 56;

}  // namespace

uint32_t Observables::append(const Term& term) {
  const uint32_t index = rules_.size();
  program_.insert(program_.end(), term.code.begin(), term.code.end());
  if (term.low != 0) program_.push_back({Op::subtract, true, term.low});
  program_.push_back({Op::record, false, index});
  rules_.push_back({uint64_t(term.high - term.low), index});
  return index;
}

Quantity Observables::add(const Term& term, double scale) {
  if (term.is_constant()) return {nobody, double(term.low), scale};
  std::vector<int64_t> key = {term.low, term.high};
  for (const Instruction& instruction : term.code)
    key.insert(key.end(), {2 * int64_t(instruction.op) + instruction.immediate, instruction.operand});
  const auto [entry, is_new] = known_.try_emplace(std::move(key));
  if (is_new) entry->second = append(term);
  return {entry->second, double(term.low), scale};
}

Quantity Observables::add_denominator(const Term& term, double scale, const Quantity& numerator) {
  Quantity quantity = add(term, scale);
  if (quantity.observable == nobody || numerator.observable == nobody ||
      quantity.observable == numerator.observable)
    return quantity;
  const uint32_t partner = rules_[quantity.observable].partner;
  if (partner != quantity.observable && partner != numerator.observable) quantity.observable = append(term);
  rules_[quantity.observable].partner = numerator.observable;
  return quantity;
}

Quantity Observables::add_rate(Gauges gauges, double greatest, const Quantity& numerator) {
  if (greatest == 0) return {};
  const auto index = uint32_t(rules_.size());
  rate_meters_.push_back({gauges.first, gauges.count, index, rate_units / greatest});
  rules_.push_back({rate_units, numerator.observable == nobody ? index : numerator.observable});
  return {index, 0, greatest / rate_units};
}

void Observables::add_total(const Quantity& observed, Gauges gauges, uint64_t most, double scale,
                            const Quantity& numerator) {
  totals_.push_back({observed.observable, gauges, most, scale / observed.scale, numerator.observable});
}

Quantity Observables::add_count(const std::vector<uint32_t>& gauges, double total_rate, uint64_t most,
                                const Quantity& numerator) {
  if (gauges.empty()) return {};
  // A term's key begins with its range, which is never backward.
  std::vector<int64_t> key = {1, 0, numerator.observable};
  key.insert(key.end(), gauges.begin(), gauges.end());
  const auto [entry, is_new] = known_.try_emplace(std::move(key), rules_.size());
  if (is_new) {
    count_meters_.push_back({uint32_t(counted_gauges_.size()), uint32_t(gauges.size()), entry->second, 1});
    counted_gauges_.insert(counted_gauges_.end(), gauges.begin(), gauges.end());
    rules_.push_back({most, numerator.observable == nobody ? entry->second : numerator.observable});
  }
  return {entry->second, 0, total_rate, true};
}

uint32_t Observables::spacing_near(double ideal, uint64_t window, uint64_t greatest_sum) const {
  if (rules_.empty()) return window;
  const uint64_t ceiling = std::ranges::max(rules_, {}, &TallyRule::ceiling).ceiling;
  const uint64_t narrowest =
      divide_up(window, std::clamp<uint64_t>(greatest_sum / ceiling, 2, (1 << 30) + 1) - 1);
  const uint64_t first = std::clamp(uint64_t(ideal), narrowest, window);
  uint64_t spacing = first;
  while (window % spacing != 0 && spacing > std::max(narrowest, first / 2)) --spacing;
  return window % spacing == 0 ? spacing : first;
}

uint32_t Observables::spacing(uint64_t window, size_t transitions) const {
  if (window == 0) return 1;
  const auto size = double(program_.size() + instructions_a_transition * transitions + rate_meters_.size());
  return spacing_near(
      std::clamp(double(window) / enough_observations, densest_spacing * size, sparsest_spacing * size),
      window, ~uint64_t{0});
}

uint32_t Observables::general_spacing(uint64_t window) const {
  constexpr double shortest = 16;
  constexpr double bare_stretch = 128;
  const auto ideal = double(program_.size());
  return window == 0 ? uint32_t(std::max(ideal, bare_stretch))
                     : spacing_near(std::max(ideal, shortest), window, greatest_signed_sum);
}

Measurement Observables::measure(uint32_t spacing, uint32_t observations, bool is_signed) {
  Measurement result;
  result.program = program_;
  result.rate_meters = rate_meters_;
  result.spacing = spacing;
  result.observations = observations;
  result.rules = rules_;
  for (TallyRule& rule : result.rules) rule.ceiling *= observations;
  result.count_meters = count_meters_;
  result.counted_gauges = counted_gauges_;
  for (const Meter& meter : count_meters_) result.rules[meter.observable].ceiling *= spacing;
  if (is_signed) {
    for (TallyRule& rule : result.rules) {
      if (rule.ceiling > greatest_signed_sum)
        throw InputError(
            "a query's value could pass 7e16, which is too much for signed samples; scale it down");
      rule.is_signed = true;
    }
    result.corrections = result.rules.size();
    result.rules.push_back({~uint64_t{0}, result.corrections});
  }

  // A short queue changes many times between observations, and following it costs little.
  totalled_.clear();
  const uint64_t events = uint64_t{observations - 1} * spacing;
  if (events <= observations) return result;
  for (const Total& total : totals_) {
    const auto index = uint32_t(result.rules.size());
    const std::optional<Quantity> numerator = totalled({total.numerator});
    result.total_meters.push_back({total.gauges.first, total.gauges.count, index, 1});
    result.rules.push_back({total.most * events, numerator ? numerator->observable : index});
    if (total.observed != nobody)
      totalled_[total.observed] = {index, 0, total.scale * observations / double(events)};
  }
  return result;
}

std::optional<Quantity> Observables::totalled(const Quantity& observed) const {
  const auto found = totalled_.find(observed.observable);
  if (found == totalled_.end()) return std::nullopt;
  // Quantities share an observable if they differ only in scale, as a length and a utilization may.
  return Quantity{found->second.observable, 0, found->second.scale * observed.scale};
}

}  // namespace exactq
