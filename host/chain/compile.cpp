// From a model to its chain. The order of the events decides the samples that a seed gives.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <exactq/error.hpp>

#include "host/chain/builder.hpp"
#include "host/chain/general/compiler.hpp"
#include "host/chain/memory.hpp"
#include "host/model/features.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {
namespace {

constexpr double bytes_an_event = 240;  // With its transition, the alias table and placed copies.
constexpr double most_events = 1 << 27;

/// Names every field of a model, so that a new one does not compile until somebody has come here. It must
/// then be noted as a feature, or every method would sample the model as if it were not there.
[[maybe_unused]] void every_field_is_compiled(const Model& model) {
  [[maybe_unused]] const auto& [source, customers, classes, queues, routers, warnings, sources, forks, joins,
                                regions, reference, caveats, provenance] = model;
  [[maybe_unused]] const auto& [class_name, class_customers, class_line, open, start, class_reference] =
      classes[0];
  [[maybe_unused]] const auto& [name, service, servers, capacity, when_full, arrivals, negative_arrivals,
                                discipline, priority, line, speed, ranks, shares_by_class] = queues[0];
  [[maybe_unused]] const auto& [rate, routes, scv, phases, distribution, instant, patience, class_arrivals,
                                weight, start_speed] = service[0];
  [[maybe_unused]] const auto& [target, index, probability, negative, to_class] = routes[0];
  [[maybe_unused]] const auto& [router_name, policy, to, router_when_full, router_arrivals, router_line,
                                random_ties, choices, router_class_arrivals, skips_full] = routers[0];
  [[maybe_unused]] const auto& [source_name, source_service, source_class, modulation, source_line] =
      sources[0];
  [[maybe_unused]] const auto& [fork_name, branches, join, fork_line] = forks[0];
  [[maybe_unused]] const auto& [branch_target, branch_index, tasks, task_class] = branches[0];
  [[maybe_unused]] const auto& [join_name, join_routes, join_line, quorum, class_quorum] = joins[0];
  [[maybe_unused]] const auto& [region_name, region_queues, region_capacity, region_when_full, region_line,
                                region_forks, waiting_room, terms] = regions[0];
  [[maybe_unused]] const auto& [limit, places_taken, rank, class_when_full] = terms[0];
}

void lay_out_columns(Chain& chain) {
  const Model& model = chain.model;
  if (model.customers) chain.population = {Length(*model.customers)};
  for (const CustomerClass& members : model.classes) chain.population.push_back(members.customers);
  for (const Queue& queue : model.queues) {
    for (uint32_t class_index = 0; class_index < chain.classes(); ++class_index) {
      Length capacity = queue.capacity == unlimited ? no_limit : queue.capacity;
      if (!chain.population.empty())
        capacity =
            queue.service[class_index].routes.empty() ? 0 : std::min(capacity, chain.population[class_index]);
      chain.table.capacity.push_back(capacity);
    }
  }
  chain.table.routers = model.routers.size();
}

/// Solves the traffic equations. Returns an unlimited queue that they do not show stable, or `nobody`.
uint32_t settle_traffic(Chain& chain, uint64_t max_memory) {
  require_memory(traffic_bytes(chain.model), max_memory, "solving the traffic equations", "use fewer queues");
  chain.traffic = solve_traffic(chain.model);
  for (uint32_t queue = 0; queue < chain.queues(); ++queue)
    if (chain.table.capacity[queue] == no_limit && !chain.traffic[queue].stable) return queue;
  return nobody;
}

[[noreturn]] void refuse_unstable(const Chain& chain, uint32_t index) {
  const Queue& queue = chain.model.queues[index];
  throw NoSteadyState(fmt::format(
      "{}: queue \"{}\" is unlimited and unstable: its load is {:.6g}, and must be below {}; give it "
      "a capacity, a higher rate or more servers",
      where(chain.model, queue.line), queue.name, chain.traffic[index].load, greatest_stable_load));
}

void count_servers(Chain& chain) {
  for (uint32_t column = 0; column < chain.columns(); ++column) {
    const uint32_t queue = column / chain.classes();
    const Length all = std::min<Length>(chain.model.queues[queue].servers, chain.table.capacity[column]);
    double busy = all;
    if (!chain.traffic.empty() && chain.traffic[queue].stable)
      busy = std::min(busy, servers_ever_busy(mean_busy(chain, queue)));
    chain.servers.push_back(std::max(Length(busy), Length{1}));

    const double rate = leaving_rate(chain.model, queue, column % chain.classes());
    const bool never_waits = all == chain.table.capacity[column] || all == unlimited;
    chain.unhindered_stay.push_back(never_waits && rate > 0 ? 1 / rate : 0);
  }
}

double event_bytes(const Chain& chain) {
  double bytes = 0;
  for (const Router& router : chain.model.routers) bytes += 2.0 * sizeof(Move) * double(router.to.size());
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    const std::vector<uint32_t> visitors = chain.visitors(queue);
    double events = 0;
    double combinations = 1;
    for (const uint32_t class_index : visitors) {
      const std::vector<Route>& routes = chain.model.queues[queue].service[class_index].routes;
      events += double(routes.size()) * chain.servers[queue * chain.classes() + class_index];
      combinations = std::min(combinations * double(routes.size() + 1), double(most_independent_choices));
      for (const Route& route : routes)
        if (route.target == Target::router)
          bytes += 2.0 * sizeof(Move) * double(chain.model.routers[route.index].to.size());
    }
    bytes += chain.contested(queue)
                 ? (2 * events + combinations) * (bytes_an_event + 16 * double(visitors.size()))
                 : events * bytes_an_event;
  }
  return bytes;
}

void add_sending(ChainBuilder& builder, const Sending& sending) {
  if (sending.rate == 0) return;
  if (sending.route.negative) return add_negative(builder, sending);
  if (sending.route.target == Target::router) return add_routing(builder, sending);
  add_move(builder, sending);
}

void add_events(ChainBuilder& builder) {
  const Chain& chain = builder.chain;
  const Model& model = chain.model;
  const auto arrive = [&](const Route& route, double rate) {
    add_sending(builder, {builder.outside(), 0, route, rate});
  };
  for (int index = 0; index < int(model.routers.size()); ++index)
    arrive({Target::router, index}, model.routers[index].arrivals);
  for (int index = 0; index < int(model.queues.size()); ++index) {
    arrive({Target::queue, index}, model.queues[index].arrivals);
    arrive({Target::queue, index, 0, true}, model.queues[index].negative_arrivals);
  }
  for (const Source& source : model.sources)
    for (const Route& route : source.service.routes)
      if (route.target != Target::exit) arrive(route, source.service.rate * route.probability);
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    if (chain.contested(queue)) {
      add_contest(builder, queue);
      continue;
    }
    for (const uint32_t class_index : chain.visitors(queue)) {
      const Service& service = model.queues[queue].service[class_index];
      for (const Route& route : service.routes)
        if (!is_self_route(route, queue))
          add_sending(builder, {queue * chain.classes() + class_index, class_index, route,
                                service.rate * route.probability});
    }
  }
}

/// Returns whether the basic chain can hold the model.
bool compile_basic(Chain& chain, uint64_t max_memory) {
  if (needs_general_chain(chain.model)) return false;
  lay_out_columns(chain);
  ChainBuilder builder(chain);
  for (const auto note :
       {note_populations, note_capacities, note_routers, note_negative_customers, note_contests})
    note(builder);
  const Feature obstacle = chain.has(Feature::routers) ? Feature::routers : Feature::blocking;
  if (chain.has(obstacle) && !chain.finite()) {
    builder.use(Feature::unlimited_unsolved,
                chain.features.at(Feature::unlimited_queues) + ", and " + chain.features.at(obstacle));
    return false;
  }
  if (chain.has(Feature::open) && !chain.has(obstacle)) {
    if (const uint32_t queue = settle_traffic(chain, max_memory); queue != nobody) {
      // The equations leave those out, and they may keep it stable. The general chain finds out.
      if (chain.has(Feature::losses) || chain.has(Feature::negative_customers)) return false;
      refuse_unstable(chain, queue);
    }
  }
  count_servers(chain);
  require_memory(event_bytes(chain), std::min(max_memory, uint64_t(most_events * bytes_an_event)),
                 "the table of events, one for each server and route,", "use fewer servers or routes");
  chain.greatest_rates.resize(flow_gauges * chain.places());
  add_events(builder);
  return true;
}

/// Gives a general chain the events that bounds follow, if its features allow. Returns what else prevents it.
std::string compile_ordered(Chain& chain, uint64_t max_memory) {
  const Model& model = chain.model;
  for (const auto& [feature, where] : chain.features)
    if (feature == Feature::classes ||
        (feature >= Feature::unlimited_unsolved && !ordered_features.has(feature)))
      return "";
  if (std::string found = disorder_of(model); !found.empty()) return found;
  const Feature obstacle = chain.has(Feature::routers) ? Feature::routers : Feature::blocking;
  if (chain.has(obstacle) && !chain.finite())
    return chain.features.at(Feature::unlimited_queues) + ", and " + chain.features.at(obstacle);
  if (chain.has(Feature::open) && !chain.has(obstacle)) {
    if (const uint32_t queue = settle_traffic(chain, max_memory); queue != nobody)
      return fmt::format("queue \"{}\" is unlimited, and would be unstable if nobody were lost or removed",
                         model.queues[queue].name);
  }
  if (!find_rungs(chain)) return "it would take too many events, one for each route and length";
  if (model.customers) chain.population = {Length(*model.customers)};
  chain.table.routers = model.routers.size();
  chain.greatest_rates.resize(flow_gauges * chain.places());
  chain.unhindered_stay.resize(chain.columns());
  ChainBuilder builder(chain);
  add_events(builder);
  return "";
}

}  // namespace

Chain::Chain(Model given, uint64_t max_memory, GeneralTables tables) : model(std::move(given)) {
  validate(model);
  basic = compile_basic(*this, max_memory);
  if (!basic || tables != GeneralTables::if_needed)
    general = std::make_shared<const GeneralChain>(
        compile_general(model, max_memory, tables == GeneralTables::for_times));
  if (!basic) {
    table.capacity = general->longest;
    ChainBuilder builder(*this);
    note_general_features(builder);
    if (const std::string found = compile_ordered(*this, max_memory); !found.empty()) {
      builder.use(Feature::disorder, found);
      traffic = {};
      rungs = {};
    }
  }
  table.finish();
}

}  // namespace exactq
