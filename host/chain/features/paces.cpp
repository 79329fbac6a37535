// Speeds and impatience in an exponential network of one class. If a longer queue never loses customers more
// slowly, its pace is a sum of steps, each of which begins at some length. Each is a plain event with that
// rank, so the bounds need no rule for it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/chain/builder.hpp"
#include "host/model/checks/locator.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

// Beyond this the steps to couple, which grow with the events' total rate, would be too many anyway.
constexpr double most_rung_events = 2e6;

/// The length from which a queue's pace stays the same, or that it passes with a probability far below 2^-64.
double last_rank(const Chain& chain, uint32_t index) {
  const Model& model = chain.model;
  const Queue& queue = model.queues[index];
  const double steady = impatience_of(model, index) > 0
                            ? INFINITY
                            : std::max<double>(queue.servers, double(queue.speed.size()));
  const double last = std::clamp<double>(chain.table.capacity[index], 1, steady);
  if (chain.traffic.empty() || !chain.traffic[index].stable) return last;
  const double busy = mean_busy(chain, index);
  double weight = 1;  // Over the greatest.
  for (Length length = 1; length < std::min(last, most_rung_events); ++length) {
    const double ratio = busy / pace_at(model, index, length);
    if (ratio >= 1) continue;
    weight *= ratio;
    if (weight < 0x1p-80 * (1 - ratio)) return length;
  }
  return last;
}

double events_a_rung(const Model& model, const std::vector<Route>& routes) {
  double events = 0;
  for (const Route& route : routes)
    events += route.target == Target::router ? looks_of(model.routers[route.index]) : 1;
  return events;
}

}  // namespace

std::string disorder_of(const Model& model) {
  for (const Source& source : model.sources)
    if (source.modulation || !is_exponential(source.service))
      return fmt::format("the arrivals of {} are not Poisson", title_of(source));
  for (const Queue& queue : model.queues) {
    const int most = std::min({queue.capacity, model.customers.value_or(unlimited), int(queue.speed.size())});
    for (int length = 1; length < most; ++length)
      if (work_at(queue, length + 1) < work_at(queue, length))
        return fmt::format("{} slows down as it grows longer", title_of(queue));
  }
  return "";
}

bool find_rungs(Chain& chain) {
  const Model& model = chain.model;
  double events = 0;
  for (const Router& router : model.routers) events += looks_of(router) * (1 + double(router.to.size()) / 16);
  for (const Source& source : model.sources) events += events_a_rung(model, source.service.routes);
  for (uint32_t index = 0; index < chain.queues(); ++index) {
    const Queue& queue = model.queues[index];
    const double last = last_rank(chain, index);
    events += last * std::max(events_a_rung(model, queue.service[0].routes), 1.0);
    if (events > most_rung_events) return false;
    const double impatience = impatience_of(model, index);
    std::vector<Rung>& rungs = chain.rungs.emplace_back();
    for (Length rank = 1; rank <= last; ++rank) {
      if (const double more = work_at(queue, rank) - work_at(queue, rank - 1); more > 0)
        rungs.push_back({rank, more, false});
      if (impatience > 0 && rank > Length(queue.servers)) rungs.push_back({rank, impatience, true});
    }
    chain.servers.push_back(rungs.back().rank);
  }
  return true;
}

}  // namespace exactq
