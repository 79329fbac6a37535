// From Dopper, Gaujal and Vincent, "Bounds for the coupling time in queueing networks perfect
// simulation", and Bušić, Durand, Gaujal and Perronnin, "Perfect sampling of Jackson queueing networks".
#include "host/methods/envelope/predictions.hpp"

#include <algorithm>
#include <cmath>

namespace exactq {
namespace {

/// The theorems are for single servers, losses and ordinary customers.
bool is_loss_network(const Chain& chain) {
  return !chain.traffic.empty() && std::ranges::max(chain.servers) == 1 &&
         !chain.has(Feature::negative_customers);
}

bool links_queues(const Chain& chain, const Event& event) {
  return event.from != chain.columns() && event.to != chain.columns();
}

bool is_acyclic(const Chain& chain) {
  std::vector<int> feeders(chain.queues() + 1);
  std::vector<std::vector<uint32_t>> targets(chain.queues() + 1);
  for (const Event& event : chain.table.events) {
    if (!links_queues(chain, event)) continue;
    ++feeders[event.to];
    targets[event.from].push_back(event.to);
  }
  std::vector<uint32_t> sorted;
  for (uint32_t queue = 0; queue < chain.queues(); ++queue)
    if (feeders[queue] == 0) sorted.push_back(queue);
  for (size_t next = 0; next < sorted.size(); ++next)
    for (const uint32_t target : targets[sorted[next]])
      if (--feeders[target] == 0) sorted.push_back(target);
  return sorted.size() == chain.queues();
}

/// The mean steps for a full queue to empty, when a share `arrival` below a half of them are arrivals.
double emptying_time(long double arrival, double capacity) {
  const long double drift = 1 - 2 * arrival;
  const long double remainder = -std::expm1(capacity * std::log(arrival / (1 - arrival)));
  return double(capacity / drift - arrival * remainder / (drift * drift));
}

void add_single_queue(const Chain& chain, std::vector<Prediction>& predictions) {
  const double arrival = chain.model.queues[0].arrivals / chain.table.total_rate();
  const double capacity = chain.table.capacity[0];
  predictions.push_back({"M/M/1/C exact mean", Method::envelope,
                         mm1c_coupling_time(arrival, chain.table.capacity[0]), true, true, ""});
  predictions.push_back(
      {"critical bound", Method::envelope, (capacity * capacity + capacity) / 2, false, true, ""});
  if (std::abs(arrival - 0.5) < 1e-6) return;
  predictions.push_back({arrival < 0.5 ? "light-traffic bound" : "heavy-traffic bound", Method::envelope,
                         emptying_time(std::min(arrival, 1 - arrival), capacity), false, true, ""});
}

}  // namespace

// The gap between the two trajectories narrows by one each time either meets a wall, so the time is a
// sum of gambler's ruins on ever longer intervals, each begun beside the wall at which the last ended.
double mm1c_coupling_time(double arrival, Length capacity) {
  const long double up = std::min(arrival, 1 - arrival);
  const long double drift = 1 - 2 * up;
  if (drift * capacity < 1e-6) return (double(capacity) * capacity + capacity) / 2;
  const long double log_odds = std::log(up / (1 - up));
  long double at_top = up;
  long double total = 1;
  for (Length span = 3; span <= capacity + 1; ++span) {
    const auto reaches_top = [&](long double start) {
      return std::exp((span - start) * log_odds) * std::expm1(start * log_odds) / std::expm1(span * log_odds);
    };
    const long double start = (1 - at_top) + at_top * (span - 1);
    at_top = (1 - at_top) * reaches_top(1) + at_top * reaches_top(span - 1);
    total += (start - span * at_top) / drift;
    if (at_top * span < 1e-18L) return double(total + (capacity + 1 - span) / drift);
  }
  return double(total);
}

std::optional<bool> hyper_stable(const Chain& chain) {
  if (!is_loss_network(chain)) return std::nullopt;
  std::vector<double> offered(chain.columns() + 1);
  for (size_t id = 0; id < chain.table.events.size(); ++id)
    offered[chain.table.events[id].to] += chain.table.rates[id];
  for (uint32_t queue = 0; queue < chain.queues(); ++queue)
    if (offered[queue] >= leaving_rate(chain.model, queue)) return false;
  return true;
}

std::vector<Prediction> coupling_predictions(const Chain& chain) {
  std::vector<Prediction> predictions;
  if (!is_loss_network(chain)) return predictions;
  if (chain.queues() == 1 && chain.finite()) add_single_queue(chain, predictions);
  if (!std::ranges::all_of(chain.traffic, &QueueTraffic::stable)) return predictions;

  const double total_rate = chain.table.total_rate();
  double from_full = 0;
  double from_dominator = 0;
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    const double inflow = chain.traffic[queue].inflow;
    const double service = leaving_rate(chain.model, queue);
    from_full += total_rate / (inflow + service) *
                 emptying_time(inflow / (inflow + service), chain.table.capacity[queue]);
    from_dominator += total_rate * inflow / ((service - inflow) * (service - inflow));
  }
  const bool acyclic = is_acyclic(chain);
  if (acyclic && chain.finite())
    predictions.push_back({"acyclic bound (Theorem 19)", Method::envelope, from_full, false, true, ""});
  // At light load a tandem empties in λ (1/μ₁² + 1/μ₂² + 1/(μ₁μ₂)), and the bound lacks the last term.
  const bool linked =
      std::ranges::any_of(chain.table.events, [&](const Event& event) { return links_queues(chain, event); });
  predictions.push_back(
      {"bounding-process bound (Theorem 2)", Method::dominated, from_dominator, false, !linked,
       acyclic && linked ? "Theorem 2 is stated for acyclic networks, but lightly loaded ones can exceed it"
                         : ""});
  return predictions;
}

}  // namespace exactq
