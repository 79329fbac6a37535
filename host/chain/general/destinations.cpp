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
  if (meant == WhenFull::overfill) return Refusal::overfill;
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

/// Its options, or the first stop of each task, in order.
void give_links(GeneralCompiler& compiler, int stop) {
  const Stop& at = compiler.stops[stop];
  const std::vector<int>& links = compiler.stops.paths.next(stop);
  std::vector<uint32_t> next;
  for (size_t link = 0; link < links.size(); ++link)
    next.insert(next.end(), at.target == Target::fork ? compiler.model.forks[at.index].to[link].tasks : 1,
                uint32_t(links[link]));
  compiler.chain.destinations[stop].first = compiler.list(next);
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
  const auto loses = [&](int from) {
    return !stops.serves(from) || compiler.chain.destinations[stop].refusal == Refusal::drop;
  };
  return stops[stop].is_entry || std::ranges::any_of(stops.paths.previous(stop), [&](int from) {
           if (stops[from].target != Target::router) return loses(from);
           return !compiler.model.routers[stops[from].index].skips_full &&
                  (stops[from].is_entry || std::ranges::any_of(stops.paths.previous(from), loses));
         });
}

general::Policy policy_of(const Router& router) {
  switch (router.policy) {
    case RouterPolicy::shortest: return general::Policy::shortest;
    case RouterPolicy::overflow: return general::Policy::overflow;
    case RouterPolicy::least_busy: return general::Policy::least_busy;
    default: return general::Policy::in_turn;
  }
}

uint32_t list_terms(GeneralCompiler& compiler, const Region& region) {
  if (region.terms.empty()) return nobody;
  std::vector<uint32_t> entries;
  for (int class_index = 0; class_index < int(compiler.classes); ++class_index) {
    const RegionTerms& own = region.terms[class_index];
    entries.insert(entries.end(), {limit_of(own.limit), uint32_t(own.weight), uint32_t(own.rank),
                                   uint32_t(waits_outside(region, class_index))});
  }
  return compiler.list(entries);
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
  for (int stop = 1; stop < stops.size(); ++stop)
    if (stops.region_of(stop) >= 0) chain.destinations[stop].region = stops.region_of(stop);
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
    compiler.chain.routers.push_back({policy_of(router), router.random_ties,
                                      uint32_t(queues_considered(router)),
                                      in_turn ? compiler.words() : nobody, router.skips_full});
  }
  for_each_stop(compiler, Target::router, [&](int stop, Destination& at) {
    const Router& router = model.routers[at.index];
    at.stop = general::Stop::router;
    at.refusal = refusal_of(model, router.when_full, at.class_index);
    at.place = compiler.chain.router_place(at.index) + at.class_index;
    give_links(compiler, stop);
    if (router.skips_full &&
        std::ranges::count_if(router.to, [&](int queue) { return compiler.fillable[queue]; }) >=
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
    const Join& stated = model.joins[join.index];
    join.width = stated.quorum > 0 ? uint32_t(stated.quorum) : nobody;
    if (!stated.class_quorum.empty())
      join.first_quota = compiler.list({stated.class_quorum.begin(), stated.class_quorum.end()});
    give_routes(compiler, join, model.joins[join.index].routes[join.class_index]);
  });
}

void add_regions(GeneralCompiler& compiler) {
  const Stops& stops = compiler.stops;
  GeneralChain& chain = compiler.chain;
  for (const Region& region : compiler.model.regions) {
    general::Pool pool = {
        compiler.words(region.terms.empty() ? 1 : 1 + chain.classes),
        limit_of(region.capacity),
        uint32_t(chain.columns - (compiler.model.regions.size() - chain.regions.size()) * chain.classes),
        region.when_full == WhenRegionFull::queue,
        {},
        0,
        limit_of(region.waiting_room),
        list_terms(compiler, region)};
    std::vector<uint32_t> entries;
    bool has_tasks = false;
    for (const int stop : compiler.entries_of(chain.regions.size())) {
      const int class_index = stops[stop].class_index;
      chain.destinations[stop].region_entry = entries.size();
      entries.push_back(stop);
      has_tasks |= stops[stop].fork >= 0;
      if ((!waits_outside(region, class_index) || region.waiting_room != unlimited) &&
          std::min(region.capacity, terms_of(region, class_index).limit) != unlimited)
        compiler.allow(Count::lost, pool.first_column + class_index);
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
