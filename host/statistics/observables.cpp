#include "host/statistics/observables.hpp"

#include <algorithm>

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

uint32_t Observables::spacing(uint64_t window, size_t transitions) const {
  if (window == 0 || rules_.empty()) return std::max<uint64_t>(window, 1);
  const uint64_t ceiling = std::ranges::max(rules_, {}, &TallyRule::ceiling).ceiling;
  // A replica's sum must fit 64 bits.
  const uint64_t narrowest = divide_up(window, std::min<uint64_t>(~uint64_t{0} / ceiling - 1, 1 << 30));
  const auto size = double(program_.size() + instructions_a_transition * transitions + rate_meters_.size());
  const double balanced =
      std::clamp(double(window) / enough_observations, densest_spacing * size, sparsest_spacing * size);
  const uint64_t ideal = std::clamp(uint64_t(balanced), narrowest, window);
  uint64_t spacing = ideal;
  while (window % spacing != 0 && spacing > std::max(narrowest, ideal / 2)) --spacing;
  return window % spacing == 0 ? spacing : ideal;
}

Measurement Observables::measure(uint32_t spacing, uint32_t observations) {
  Measurement result;
  result.program = program_;
  result.rate_meters = rate_meters_;
  result.spacing = spacing;
  result.observations = observations;
  result.rules = rules_;
  for (TallyRule& rule : result.rules) rule.ceiling *= observations;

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
