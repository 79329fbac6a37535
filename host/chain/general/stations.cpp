// Queues: their order of service, phases and speed. The rules are order.hpp, phases.hpp and preemption.hpp.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include <exactq/error.hpp>

#include "host/chain/general/compiler.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

using general::Order;

/// Among customers who are all alike, the order of waiting changes no length.
Order order_of(const Model& model, const Queue& queue, bool classes_differ, bool told_apart) {
  if (queue.servers == unlimited) return Order::delay;
  switch (discipline_of(model, queue)) {
    case Discipline::sharing: return Order::sharing;
    case Discipline::longest: return classes_differ ? Order::longest : Order::arrival;
    case Discipline::priority: return classes_differ ? Order::preemptive : Order::arrival;
    case Discipline::head_of_line:
      return !classes_differ ? Order::arrival : queue.ranks.empty() ? Order::urgent : Order::ranked;
    case Discipline::lcfs: return classes_differ || told_apart ? Order::latest : Order::arrival;
    case Discipline::random: return classes_differ || told_apart ? Order::random : Order::arrival;
    default: return Order::arrival;
  }
}

/// The share of a time that is spent in each phase.
std::vector<double> equilibrium_of(const PhaseLaw& law) {
  std::vector<double> times = times_in_phases(law);
  const double mean = std::accumulate(times.begin(), times.end(), 0.0);
  for (double& time : times) time /= mean;
  return times;
}

void add_stages(GeneralCompiler& compiler, general::Station& station, int stop) {
  GeneralChain& chain = compiler.chain;
  const Service& service = compiler.service_at(stop);
  const PhaseLaw law = staged_law(service);
  const std::vector<double> equilibrium = equilibrium_of(law);
  const auto phases = uint32_t(law.start.size());
  general::Visit& visit = chain.visits[compiler.column(compiler.stops[stop])];
  visit = {station.stages, phases, nobody, station.order == Order::preemptive && phases == 1};
  visit.levels = std::max<size_t>(service.start_speed.size(), 1);
  if (const std::vector<int>& ranks = compiler.model.queues[compiler.stops[stop].index].ranks; !ranks.empty())
    visit.rank = ranks[compiler.stops[stop].class_index];
  if (std::ranges::count(law.start, 0.0) + 1 == phases)
    visit.sole_start = station.stages + (std::ranges::max_element(law.start) - law.start.begin());
  for (uint32_t phase = 0; phase < phases; ++phase)
    chain.stages.push_back(
        {uint32_t(compiler.stops[stop].class_index), law.start[phase], equilibrium[phase], service.weight});
  station.stages += phases;
}

void add_station(GeneralCompiler& compiler, uint32_t index) {
  GeneralChain& chain = compiler.chain;
  const Stops& stops = compiler.stops;
  const Queue& queue = compiler.model.queues[index];
  std::vector<int> served = compiler.stops_at(index);
  std::erase_if(served, [&](int stop) { return !stops.serves(stop); });
  const bool has_tasks = std::ranges::any_of(served, [&](int stop) { return stops[stop].fork >= 0; });

  general::Station station = {};
  station.first_column = index * chain.classes;
  station.order = order_of(compiler.model, queue, served.size() > 1, has_tasks || chain.for_times);
  const auto depends_on_length = [&](int stop) { return !compiler.service_at(stop).start_speed.empty(); };
  if (station.order == Order::arrival &&
      (compiler.can_owe[index] || std::ranges::any_of(served, depends_on_length)))
    station.order = Order::ranked;
  station.shares_by_class = queue.shares_by_class;
  station.servers = limit_of(queue.servers);
  station.seats =
      station.order == Order::sharing || station.order == Order::longest ? no_limit : station.servers;
  station.lone = station.seats == 1 && !has_tasks && station.order != Order::preemptive;
  station.capacity = limit_of(queue.capacity);
  station.region = stops.regions[index] < 0 ? nobody : uint32_t(stops.regions[index]);
  station.gate = nobody;
  station.held = chain.zero_word();
  station.owed = compiler.can_owe[index] ? compiler.words(1 + chain.classes) : chain.zero_word();
  station.first_stage = chain.stages.size();
  std::vector<uint32_t> visitors;
  bool has_waiters = false;
  for (const int stop : served) {
    add_stages(compiler, station, stop);
    visitors.push_back(stops[stop].class_index);
    has_waiters |= !chain.visits[compiler.column(stops[stop])].never_waits;
  }
  if (has_tasks && station.stages > 1U << general::Line::family_shift)
    throw InputError(fmt::format("{}: {} serves tasks in over {} phases and speeds; use fewer",
                                 where(compiler.model, queue.line), title_of(queue),
                                 1 << general::Line::family_shift));
  std::ranges::stable_sort(visitors, {}, [&](uint32_t class_index) {
    return std::ranges::find(queue.priority, int(class_index)) - queue.priority.begin();
  });
  station.first_visitor = compiler.list(visitors);
  station.visitors = visitors.size();

  station.length = compiler.words();
  station.serving = compiler.words(station.lone ? 1 : station.stages);
  station.waiting = compiler.words(chain.classes);
  // While a step settles, those who wait may for a moment be all who are there.
  const Length most = chain.most_present[index];
  const bool anyone_waits = station.defers() ? has_waiters : most > station.seats;
  const bool by_arrival =
      station.order == Order::arrival || station.order == Order::latest || station.order == Order::ranked;
  station.line =
      compiler.line(anyone_waits && (has_tasks || (by_arrival && visitors.size() > 1)), most, has_tasks);
  station.line.sole = visitors.empty() ? 0 : visitors[0];
  station.line.unordered = station.order == Order::random;
  const bool interrupts = station.order == Order::preemptive;
  if (has_tasks || (interrupts && has_waiters && station.servers > 1)) {
    station.roster = compiler.line(true, interrupts ? most : std::min(most, station.seats), has_tasks);
    station.roster.unordered = !interrupts;
  }

  if (std::ranges::any_of(queue.speed, [&](double factor) { return factor != queue.speed[0]; })) {
    station.first_speed = chain.numbers.size();
    station.speeds = queue.speed.size();
    for (const double factor : queue.speed) chain.numbers.push_back(factor / greatest_speed(queue));
  }
  chain.stations.push_back(station);
}

}  // namespace

void add_stations(GeneralCompiler& compiler) {
  compiler.chain.visits.resize(compiler.model.queues.size() * compiler.classes);
  for (uint32_t index = 0; index < compiler.model.queues.size(); ++index) add_station(compiler, index);
}

}  // namespace exactq
