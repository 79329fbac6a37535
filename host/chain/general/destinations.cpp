// Where customers go: routes, routers, forks and regions. The rules are in step.hpp and the files of those
// names.
#include <fmt/core.h>

#include <algorithm>

#include <exactq/error.hpp>

#include "host/chain/general/compiler.hpp"
#include "host/model/placement.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

using general::Count;
using general::Destination;
using general::Refusal;

Refusal refusal_of(const Model& model, WhenFull stated, int class_index) {
  const WhenFull meant = when_full_for(model, stated, class_index);
  return meant == WhenFull::drop ? Refusal::drop : meant == WhenFull::wait ? Refusal::wait : Refusal::repeat;
}

void give_routes(GeneralCompiler& compiler, Destination& from, const std::vector<Route>& routes) {
  std::vector<uint32_t> next;
  std::vector<double> chances;
  for (const Route& route : routes) {
    next.push_back(compiler.destination(route, from.class_index));
    chances.push_back(route.probability);
  }
  from.first = compiler.list(next, chances);
  from.count = next.size();
}

/// Its options or branches, in order.
void give_links(GeneralCompiler& compiler, int stop) {
  const std::vector<int>& next = compiler.stops.paths.next(stop);
  compiler.chain.destinations[stop].first = compiler.list({next.begin(), next.end()});
  compiler.chain.destinations[stop].count = next.size();
}

template <class Use>
void for_each_stop(GeneralCompiler& compiler, Target target, Use use) {
  for (int stop = 1; stop < compiler.stops.size(); ++stop)
    if (compiler.stops[stop].target == target) use(stop, compiler.chain.destinations[stop]);
}

/// Whether a customer who finds no room at the stop can have nowhere to stay, or is dropped anyway.
bool can_lose(const GeneralCompiler& compiler, int stop) {
  const Stops& stops = compiler.stops;
  if (stops.is_closed(stop) || !stops[stop].is_used) return false;
  return stops[stop].is_entry || std::ranges::any_of(stops.paths.previous(stop), [&](int from) {
           return stops[from].target != Target::router &&
                  (!stops.serves(from) || compiler.chain.destinations[stop].refusal == Refusal::drop);
         });
}

}  // namespace

void add_destinations(GeneralCompiler& compiler) {
  const Model& model = compiler.model;
  const Stops& stops = compiler.stops;
  GeneralChain& chain = compiler.chain;
  const auto add = [&](general::Stop kind, uint32_t class_index, uint32_t index, uint32_t place) {
    chain.destinations.push_back(
        {kind, Refusal::drop, uint16_t(class_index), index, place, 0, 0, 0, nobody, 0});
  };
  for (int stop = 0; stop < stops.size(); ++stop)
    add(general::Stop::queue, stops[stop].class_index, stops[stop].index, compiler.column(stops[stop]));
  for (uint32_t class_index = 0; class_index < chain.classes; ++class_index)
    add(general::Stop::exit, class_index, 0, chain.class_place(class_index));
  for (uint32_t queue = 0; queue < model.queues.size(); ++queue)
    add(general::Stop::negative, 0, queue, chain.class_place(0));

  for_each_stop(compiler, Target::queue, [&](int stop, Destination& queue) {
    queue.refusal = refusal_of(model, model.queues[queue.index].when_full, queue.class_index);
    if (!stops.serves(stop)) {
      queue.stop = general::Stop::instant;
      give_routes(compiler, queue, compiler.service_at(stop).routes);
    }
    if (!stops[stop].is_used) return;
    compiler.allow(Count::departed, queue.place);
    const auto leads_back = [&](int next) {
      return next == stop ||
             (stops[next].target == Target::router && std::ranges::count(stops.paths.next(next), stop) > 0);
    };
    if (stops.serves(stop) && std::ranges::any_of(stops.paths.next(stop), leads_back))
      compiler.allow(Count::returned, queue.place);
    if (compiler.fillable[queue.index] && can_lose(compiler, stop)) compiler.allow(Count::lost, queue.place);
  });
  for (int stop = 1; stop < stops.size(); ++stop) {
    if (!stops[stop].is_used) continue;
    const uint32_t place = chain.class_place(stops[stop].class_index);
    if (!stops.is_closed(stop)) {
      compiler.allow(Count::entered, place);
      compiler.allow(Count::departed, place);
    }
    if (std::ranges::count(stops.groups, stops.groups[stops[stop].class_index]) > 1)
      compiler.allow(Count::switched, place);
  }
}

void add_routers(GeneralCompiler& compiler) {
  const Model& model = compiler.model;
  for (const Router& router : model.routers) {
    const bool in_turn = router.policy == RouterPolicy::round_robin;
    compiler.chain.routers.push_back({in_turn                                   ? general::Policy::in_turn
                                      : router.policy == RouterPolicy::shortest ? general::Policy::shortest
                                                                                : general::Policy::overflow,
                                      router.random_ties, uint32_t(queues_considered(router)),
                                      in_turn ? compiler.words() : nobody});
  }
  for_each_stop(compiler, Target::router, [&](int stop, Destination& at) {
    const Router& router = model.routers[at.index];
    at.stop = general::Stop::router;
    at.refusal = refusal_of(model, router.when_full, at.class_index);
    at.place = compiler.chain.router_place(at.index) + at.class_index;
    give_links(compiler, stop);
    if (std::ranges::count_if(router.to, [&](int queue) { return compiler.fillable[queue]; }) >=
            queues_considered(router) &&
        can_lose(compiler, stop))
      compiler.allow(Count::lost, at.place);
  });
}

void add_forks(GeneralCompiler& compiler) {
  const Model& model = compiler.model;
  if (model.forks.empty()) return;
  compiler.chain.families = {0, 0, general::record::fixed_words + compiler.classes,
                             compiler.words(compiler.classes), compiler.words(compiler.classes)};
  for_each_stop(compiler, Target::fork, [&](int stop, Destination& fork) {
    fork.stop = general::Stop::fork;
    give_links(compiler, stop);
  });
  for_each_stop(compiler, Target::join, [&](int /*stop*/, Destination& join) {
    join.stop = general::Stop::join;
    join.width = std::ranges::find(model.forks, int(join.index), &Fork::join)->to.size();
    give_routes(compiler, join, model.joins[join.index].routes[join.class_index]);
  });
}

void add_regions(GeneralCompiler& compiler) {
  const Stops& stops = compiler.stops;
  GeneralChain& chain = compiler.chain;
  for (const Region& region : compiler.model.regions) {
    general::Pool pool = {
        compiler.words(),
        limit_of(region.capacity),
        uint32_t(chain.columns - (compiler.model.regions.size() - chain.regions.size()) * chain.classes),
        region.when_full == WhenRegionFull::queue,
        {},
        0};
    std::vector<uint32_t> entries;
    bool has_tasks = false;
    for (const int queue : region.queues) {
      for (const int stop : compiler.stops_at(queue)) {
        if (!stops[stop].enters_region) continue;
        chain.destinations[stop].region_entry = entries.size();
        entries.push_back(stop);
        has_tasks |= stops[stop].fork >= 0;
        if (!pool.queues && pool.capacity != no_limit)
          compiler.allow(Count::lost, pool.first_column + stops[stop].class_index);
      }
    }
    if (has_tasks && entries.size() >> general::Line::family_shift != 0)
      throw InputError(fmt::format("{}: tasks enter {} at over {} queues and classes; use fewer",
                                   where(compiler.model, region.line), title_of(region),
                                   1 << general::Line::family_shift));
    Length longest = 0;
    for (uint32_t class_index = 0; class_index < chain.classes; ++class_index)
      longest = plus(longest, chain.longest[pool.first_column + class_index]);
    pool.line = compiler.line(has_tasks || entries.size() > 1, longest, has_tasks);
    pool.first_entry = compiler.list(entries);
    chain.regions.push_back(pool);
  }
}

}  // namespace exactq
