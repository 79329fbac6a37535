#include <algorithm>
#include <cmath>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/state_space.hpp"
#include "host/methods/choice.hpp"
#include "host/methods/envelope/predictions.hpp"
#include "host/runs/automatic.hpp"
#include "host/runs/guarantee.hpp"
#include "host/runs/run.hpp"
#include "host/solver/general_states.hpp"

namespace exactq {
namespace {

// Demands take cubic time.
constexpr double most_work_for_loads = 2e10;

void add_closed_loads(const Chain& chain, std::vector<QueueInspection>& queues) {
  if (std::pow(chain.queues(), 3) * chain.classes() > most_work_for_loads) return;
  for (uint32_t class_index = 0; class_index < chain.classes(); ++class_index) {
    std::vector<double> demands = log_demands(chain.model, class_index);
    for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
      const int servers = chain.model.queues[queue].servers;
      demands[queue] -= servers == unlimited ? INFINITY : std::log(servers);
    }
    const double greatest = std::ranges::max(demands);
    for (uint32_t queue = 0; queue < chain.queues(); ++queue)
      if (std::isfinite(demands[queue]))
        queues[queue].load = std::max(queues[queue].load.value_or(0), std::exp(demands[queue] - greatest));
  }
}

void describe_basic(const Chain& chain, Inspection& result) {
  result.events = chain.table.events.size();
  result.event_rate = chain.table.total_rate();
  result.hyper_stable = hyper_stable(chain);
  result.predictions = coupling_predictions(chain);
  for (size_t queue = 0; queue < chain.traffic.size(); ++queue) {
    const QueueTraffic& traffic = chain.traffic[queue];
    const bool delay = chain.model.queues[queue].servers == unlimited;
    result.queues[queue].flow = traffic.inflow;
    result.queues[queue].stable = traffic.stable;
    if (!delay || chain.table.capacity[queue] != no_limit) result.queues[queue].load = traffic.load;
  }
  if (chain.has(Feature::closed)) {
    result.arcs = arc_count(chain);
    add_closed_loads(chain, result.queues);
  }
}

void describe_general(const Chain& chain, Inspection& result) {
  result.events = chain.general->occasions.size();
  result.event_rate = chain.general->total_rate;
  for (size_t queue = 0; queue < chain.queues(); ++queue) {
    const OpenLoad& open = chain.general->loads[queue];
    if (open.flow == 0) continue;
    result.queues[queue].flow = open.flow;
    if (open.certain) result.queues[queue].stable = open.load < 1;
    if (chain.model.queues[queue].servers != unlimited) result.queues[queue].load = open.load;
  }
}

}  // namespace

Inspection inspect(const Model& model) {
  const std::shared_ptr<const Chain> owner = chain_of(model, {});
  const Chain& chain = *owner;
  const MethodChoice choice = choose_method(owner);
  Inspection result;
  result.kind = chain.model.kind();
  result.states = states_in_words(chain);
  result.method = choice.method;
  result.reason = choice.reason;
  for (const Queue& queue : chain.model.queues) result.queues.push_back({queue.name, {}, {}, {}});
  (chain.basic ? describe_basic : describe_general)(chain, result);
  for (const FeatureUse& use : features_used(chain.model)) result.features.push_back(use.clause);
  result.caveats = stand_in_caveats(chain);
  for (const Method method : all_methods()) {
    // Programs take the methods of a basic model for those that can sample it.
    if (chain.basic && !spec_of(method).exact()) continue;
    std::string reason = obstacle(chain, method);
    if (reason.empty() && method == Method::direct && !chain.basic && surely_over(chain, most_general_states))
      reason = "it has too many states";
    if (!reason.empty()) {
      result.ruled_out.push_back({method, reason});
      continue;
    }
    const Footprint needed = spec_of(method).footprint(chain, cpu_shape());
    result.methods.push_back({method, needed.tables + needed.replica});
  }
  return result;
}

}  // namespace exactq
