#include "host/statistics/slow_phases.hpp"

#include <numeric>

#include "host/model/laws.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {
namespace {

// Of a service's squared mean, or of the variance of a Poisson source: what a phase must add to matter.
constexpr double telling_share = 1e-3;
constexpr double seldom_entries = 0.05;

void add_service_phases(const Model& model, size_t queue, size_t class_index, std::vector<SlowPhase>& found) {
  const Service& service = model.queues[queue].service[class_index];
  if (service.routes.empty() || service.instant || is_exponential(service)) return;
  const PhaseLaw law = phase_law(service);
  const std::vector<double> times = times_in_phases(law);
  const double mean = std::reduce(times.begin(), times.end());
  for (size_t phase = 0; phase < times.size(); ++phase) {
    const double stay = -1 / law.rates[phase][phase];
    if (times[phase] < seldom_entries * stay && times[phase] * stay > telling_share * mean * mean)
      found.push_back(
          {"queue " + in_quotes(model.queues[queue].name), queue, class_index, times[phase] / stay, stay});
  }
}

void add_source_phases(const Source& source, std::vector<SlowPhase>& found) {
  const Modulation process = arrival_process(source);
  const std::vector<double> times = phase_times(process);
  const double all_times = std::reduce(times.begin(), times.end());
  const double mean_rate = arrival_rate(source);
  for (size_t phase = 0; times.size() > 1 && phase < times.size(); ++phase) {
    const double share = times[phase] / all_times;
    const double stay = -1 / (process.silent[phase][phase] + process.arriving[phase][phase]);
    const double excess =
        std::reduce(process.arriving[phase].begin(), process.arriving[phase].end()) - mean_rate;
    if (stay > 0 && share < seldom_entries * stay * mean_rate &&
        share * stay * excess * excess > telling_share * mean_rate)
      found.push_back({"source " + in_quotes(source.name), std::nullopt, 0, share / stay, stay});
  }
}

}  // namespace

std::vector<SlowPhase> slow_phases(const Model& model) {
  std::vector<SlowPhase> found;
  for (size_t queue = 0; queue < model.queues.size(); ++queue)
    for (size_t class_index = 0; class_index < model.queues[queue].service.size(); ++class_index)
      add_service_phases(model, queue, class_index, found);
  for (const Source& source : model.sources) add_source_phases(source, found);
  return found;
}

}  // namespace exactq
