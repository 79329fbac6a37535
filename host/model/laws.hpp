#pragma once

#include <vector>

#include "exactq/model.hpp"

/// The times of a valid model, as phases. Only + - * / and the square root are used, which round alike on
/// every processor.
namespace exactq {

/// The least `scv` of the law that stands in for a named distribution.
inline constexpr double least_stand_in_scv = 1.0 / 32;

/// Whether the time is exactly exponential, at `service.rate`.
bool is_exponential(const Service& service);

/// The law of a service that is not instant. For a named distribution it is only a stand-in, with the same
/// mean and, down to `least_stand_in_scv`, the same variance.
PhaseLaw phase_law(const Service& service);

/// For each phase, the rate at which the time ends there: exactly 0 where a row balances but for rounding.
/// Use these and the entries off the diagonal, since the diagonal may be as rough as the user typed it.
std::vector<double> ending_rates(const PhaseLaw& law);

/// The mean time spent in each.
std::vector<double> times_in_phases(const PhaseLaw& law);

double mean_of(const PhaseLaw& law);
/// 0 if the service is instant.
double mean_of(const Service& service);
/// The same before `validate`, which derives the rate from the phases.
double stated_mean(const Service& service);

/// The matrices of any source. A renewal source starts its next time as the last one ends.
Modulation arrival_process(const Source& source);

/// The time that the process spends in each phase, for a unit of time in the first.
std::vector<double> phase_times(const Modulation& process);

/// Customers in a unit of time, in the long run.
double arrival_rate(const Source& source);

}  // namespace exactq
