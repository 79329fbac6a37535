#include "host/model/laws.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace exactq {
namespace {

using RateRows = std::vector<std::vector<double>>;

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// Two exponentials that each contribute half of the mean.
PhaseLaw hyperexponential(double rate, double scv) {
  const double fast = (1 + std::sqrt((scv - 1) / (scv + 1))) / 2;
  const double slow = 1 - fast;
  return {{fast, slow}, {{-2 * fast * rate, 0}, {0, -2 * slow * rate}}};
}

/// Phases in a row, of which the first may be left out.
PhaseLaw erlang_mixture(double rate, double scv) {
  // So that 0.3333333333 means three phases.
  constexpr double slack = 1e-6;
  const int phases = static_cast<int>(std::ceil(1 / scv - slack));
  const double k = phases;
  PhaseLaw law{std::vector<double>(phases), RateRows(phases, std::vector<double>(phases))};
  double shorter = 0;
  if (k - 1 / scv >= slack)
    law.start[1] = shorter = (k * scv - std::sqrt(k * (1 + scv - k * scv))) / (1 + scv);
  law.start[0] = 1 - shorter;
  const double phase_rate = (k - shorter) * rate;
  for (int i = 0; i < phases; ++i) {
    law.rates[i][i] = -phase_rate;
    if (i + 1 < phases) law.rates[i][i + 1] = phase_rate;
  }
  return law;
}

/// The time spent in each state for a unit of time in state 0, which all must reach. This is the
/// elimination of Grassmann, Taksar and Heyman: it ignores the diagonal and never subtracts.
std::vector<double> relative_times(RateRows rates) {
  for (std::size_t last = rates.size() - 1; last > 0; --last) {
    const double leaving =
        std::accumulate(rates[last].begin(), rates[last].begin() + std::ptrdiff_t(last), 0.0);
    for (std::size_t i = 0; i < last; ++i) {
      rates[i][last] /= leaving;
      for (std::size_t j = 0; j < last; ++j) rates[i][j] += rates[i][last] * rates[last][j];
    }
  }
  std::vector<double> times(rates.size());
  times[0] = 1;
  for (std::size_t j = 1; j < rates.size(); ++j) {
    for (std::size_t i = 0; i < j; ++i) times[j] += times[i] * rates[i][j];
  }
  return times;
}

}  // namespace

bool is_exponential(const Service& service) {
  if (service.instant) return false;
  if (service.phases) return service.phases->start.size() == 1;
  const Distribution named = service.distribution;
  return service.scv == 1 &&
         (named == Distribution::none || named == Distribution::gamma || named == Distribution::weibull);
}

PhaseLaw phase_law(const Service& service) {
  if (service.phases) return *service.phases;
  const double scv =
      service.distribution == Distribution::none ? service.scv : std::max(service.scv, least_stand_in_scv);
  return scv > 1 ? hyperexponential(service.rate, scv) : erlang_mixture(service.rate, scv);
}

std::vector<double> ending_rates(const PhaseLaw& law) {
  constexpr double rounding = 1e-14;
  std::vector<double> endings(law.rates.size());
  for (std::size_t i = 0; i < endings.size(); ++i) {
    const double ending = -sum_of(law.rates[i]);
    if (ending > -law.rates[i][i] * rounding) endings[i] = ending;
  }
  return endings;
}

std::vector<double> times_in_phases(const PhaseLaw& law) {
  // A chain that rests for a mean of 1 in an extra state 0, and then runs through the law again.
  const std::vector<double> endings = ending_rates(law);
  RateRows cycle{law.start};
  cycle.insert(cycle.end(), law.rates.begin(), law.rates.end());
  for (std::size_t i = 0; i < cycle.size(); ++i)
    cycle[i].insert(cycle[i].begin(), i == 0 ? 0 : endings[i - 1]);
  const std::vector<double> times = relative_times(std::move(cycle));
  return {times.begin() + 1, times.end()};
}

double mean_of(const PhaseLaw& law) { return sum_of(times_in_phases(law)); }

double mean_of(const Service& service) { return service.instant ? 0 : 1 / service.rate; }

double stated_mean(const Service& service) {
  return service.phases ? mean_of(*service.phases) : mean_of(service);
}

Modulation arrival_process(const Source& source) {
  if (source.modulation) return *source.modulation;
  const PhaseLaw law = phase_law(source.service);
  Modulation process{law.rates, {}};
  for (const double ending : ending_rates(law)) {
    for (double& rate : process.arriving.emplace_back(law.start)) rate *= ending;
  }
  return process;
}

std::vector<double> phase_times(const Modulation& process) {
  RateRows changes = process.silent;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    for (std::size_t j = 0; j < changes.size(); ++j) changes[i][j] += process.arriving[i][j];
  }
  return relative_times(std::move(changes));
}

double arrival_rate(const Source& source) {
  if (!source.modulation) return source.service.rate;
  const RateRows& arriving = source.modulation->arriving;
  const std::vector<double> times = phase_times(*source.modulation);
  double arrivals = 0;
  for (std::size_t i = 0; i < times.size(); ++i) arrivals += times[i] * sum_of(arriving[i]);
  return arrivals / sum_of(times);
}

}  // namespace exactq
