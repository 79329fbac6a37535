#include "host/statistics/pilot.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "host/methods/choice.hpp"
#include "host/sampling/devices.hpp"
#include "host/sampling/scheduler.hpp"
#include "host/statistics/observables.hpp"

namespace exactq {
namespace {

constexpr uint64_t window_over_coupling = 64;
constexpr uint64_t shortest_window = 1 << 15;
constexpr uint64_t longest_window = 1 << 21;
constexpr uint64_t window_over_lead = 32;
constexpr uint64_t longest_lead_window = 1 << 26;
constexpr uint64_t pilot_replicas = 8;
// The shares of the budget that timing a coupling, and drawing the pilot's samples, may each take.
constexpr double pilot_share = 0.05;
// A window leaves time for this many replicas, at this cost an event.
constexpr double fewest_replicas = 64;
constexpr double nanoseconds_an_event = 15;
// Without an exact sample, a replica also has its lead to pay for, and a short run does not fill its fleets.
constexpr double nanoseconds_an_event_after_a_lead = 100;
// Doubling runs through the coupling time a few times.
constexpr double horizons_over_coupling = 3;

Payload run_pilot(Task task, Yield yield, Range range, int threads, const Heartbeat& heartbeat) {
  task.yield = yield;
  Payload all;
  const auto keep = [&](Range /*range*/, const Payload& payload) {
    all.insert(all.end(), payload.begin(), payload.end());
    return Verdict::proceed;
  };
  const auto tick = [&] {
    heartbeat();
    return Verdict::proceed;
  };
  run_schedule(task, make_engines(task, {{}, int(std::min<uint64_t>(threads, range.count))}, heartbeat),
               {range, keep, tick});
  return all;
}

}  // namespace

std::optional<std::vector<uint64_t>> trial_times(Task task, Range replicas, uint64_t most, int threads,
                                                 const Heartbeat& heartbeat) {
  const bool cut_short = most < task.max_steps;
  task.max_steps = std::clamp<uint64_t>(most, 1, task.max_steps);
  try {
    return from_payload<uint64_t>(run_pilot(task, Yield::coupling_times, replicas, threads, heartbeat));
  } catch (const StepLimit&) {
    if (!cut_short) throw;
    return std::nullopt;
  }
}

std::optional<uint64_t> trial_coupling(const Task& task, Range replicas, uint64_t most, int threads,
                                       const Heartbeat& heartbeat) {
  const auto times = trial_times(task, replicas, most, threads, heartbeat);
  return times ? std::optional(std::reduce(times->begin(), times->end())) : std::nullopt;
}

Pilot::Pilot(Task task, int threads, double seconds, Heartbeat heartbeat)
    : task_(std::move(task)),
      threads_(threads),
      nanoseconds_(1e9 * std::min(seconds, 1e6)),
      heartbeat_(std::move(heartbeat)) {
  task_.method = best_of_family(chain(), task_.method);
}

double Pilot::coupling_steps() {
  if (!coupling_steps_) *task_.piloted_coupling = uint64_t(coupling_steps_.emplace(time_couplings()));
  return *coupling_steps_;
}

double Pilot::time_couplings() {
  const auto most = uint64_t(pilot_share * nanoseconds_ / spec_of(task_.method).nanoseconds_a_step(chain()));
  const uint64_t first =
      trial_coupling(task_, {first_pilot_index, 1}, most, threads_, heartbeat_).value_or(most);
  if (first * window_over_coupling >= longest_window || first * pilot_replicas >= most) return double(first);
  const uint64_t others =
      trial_coupling(task_, {first_pilot_index + 1, pilot_replicas - 1}, most / 2, threads_, heartbeat_)
          .value_or(most * pilot_replicas / 2);
  return double(first + others) / pilot_replicas;
}

double Pilot::sample_nanoseconds() {
  const MethodSpec& spec = spec_of(task_.method);
  if (!spec.exact()) return 2 * nanoseconds_an_event * double(task_.lead);
  return spec.couples() ? horizons_over_coupling * coupling_steps() * spec.nanoseconds_a_step(chain())
                        : 100.0 * chain().columns();
}

bool Pilot::draws_signed_samples() const { return spec_of(task_.method).guarantee == Guarantee::unbiased; }

uint64_t Pilot::window(bool stops_at_precision) {
  if (!spec_of(task_.method).exact()) {
    const auto affordable = uint64_t(nanoseconds_ / fewest_replicas / nanoseconds_an_event_after_a_lead);
    const uint64_t ideal =
        std::min(task_.lead, longest_lead_window) * (stops_at_precision ? 2 : window_over_lead);
    return std::bit_floor(
        std::clamp(std::min(ideal, std::max(affordable, task_.lead)), shortest_window, longest_lead_window));
  }
  // Samples that need no coupling are independent, and no dearer than the events that would part two
  // observations.
  if (!spec_of(task_.method).couples()) return 0;
  const uint64_t affordable = std::bit_floor(uint64_t(nanoseconds_ / fewest_replicas / nanoseconds_an_event));
  const uint64_t ideal = std::bit_ceil(uint64_t(coupling_steps()) * window_over_coupling);
  return std::clamp(std::min(ideal, affordable), shortest_window, longest_window);
}

std::vector<double> Pilot::chances(const std::vector<Term>& conditions) {
  constexpr double bare_samples = 2048;
  constexpr uint32_t observations_a_window = 256;
  constexpr double rounds = 3;
  Observables observables;
  std::vector<Quantity> quantities;
  quantities.reserve(conditions.size());
  for (const Term& condition : conditions) quantities.push_back(observables.add(condition));
  const uint64_t events = window(true);
  Task task = task_;
  task.measurement = observables.measure(std::max<uint64_t>(1, events / observations_a_window),
                                         events == 0 ? 1 : observations_a_window, draws_signed_samples());
  const double affordable =
      pilot_share * nanoseconds_ / rounds / (sample_nanoseconds() + nanoseconds_an_event * double(events));
  const auto count =
      uint64_t(std::clamp(affordable, 1.0, events == 0 ? bare_samples : double(pilot_replicas)));
  std::vector<double> means(task.measurement.rules.size());
  if (!means.empty()) {
    const auto tallies = from_payload<Tally>(
        run_pilot(task, Yield::tallies, {first_pilot_index, count}, threads_, heartbeat_));
    // Whole sums first, so that the way in which the ranges fell does not matter.
    for (size_t index = 0; index < tallies.size(); ++index)
      means[index % means.size()] += double(tallies[index].total());
    for (double& mean : means) mean /= double(count * task.measurement.observations);
  }
  std::vector<double> found;
  found.reserve(quantities.size());
  for (const Quantity& quantity : quantities)
    found.push_back(quantity.least + (quantity.observable == nobody ? 0 : means[quantity.observable]));
  return found;
}

const Payload& Pilot::samples() {
  if (!samples_.empty()) return samples_;
  const auto count =
      uint64_t(std::clamp(pilot_share * nanoseconds_ / sample_nanoseconds(), 1.0, double(pilot_replicas)));
  return samples_ = run_pilot(task_, Yield::samples, {first_pilot_index, count}, threads_, heartbeat_);
}

}  // namespace exactq
