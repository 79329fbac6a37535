#include "host/model/features.hpp"

#include <algorithm>

#include "host/model/checks/locator.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {
namespace {

bool switches_class(const std::vector<Route>& routes) {
  return std::ranges::any_of(routes, [](const Route& route) { return route.to_class.has_value(); });
}

class FeatureFinder {
 public:
  explicit FeatureFinder(const Model& model) : model_(model) {}

  std::vector<FeatureUse> find() {
    for (const CustomerClass& each : model_.classes)
      note(each.open, ModelFeature::open_classes, each, "is open");
    for (const Source& source : model_.sources) {
      note(true, ModelFeature::sources, source, "sends customers");
      if (!source.modulation) note_times(source, {&source.service});
      note(switches_class(source.service.routes), ModelFeature::class_switching, source, "switches classes");
    }
    for (const Queue& queue : model_.queues) {
      note_services(queue);
      note_queue(queue);
    }
    for (const Router& router : model_.routers) note_router(router);
    for (const Fork& fork : model_.forks) {
      note(true, ModelFeature::forks, fork, "splits customers into tasks");
      note(std::ranges::any_of(fork.to, [](const Branch& branch) { return branch.to_class.has_value(); }),
           ModelFeature::class_switching, fork, "switches classes");
    }
    for (const Join& join : model_.joins) {
      note(std::ranges::any_of(join.routes, switches_class), ModelFeature::class_switching, join,
           "switches classes");
      note(join.quorum > 0 || !join.class_quorum.empty(), ModelFeature::quorum, join, "has a quorum");
    }
    for (const Region& region : model_.regions) {
      note(true, ModelFeature::regions, region,
           region.forks.empty() ? "limits its queues together" : "limits a fork");
      note(!region.terms.empty() || !region.forks.empty() || region.waiting_room != unlimited,
           ModelFeature::region_terms, region, "has rules of its own for who enters");
    }
    for (const std::string& caveat : model_.caveats) uses_.push_back({ModelFeature::caveats, caveat});
    return std::move(uses_);
  }

 private:
  using Services = std::vector<const Service*>;

  template <typename Part>
  void note(bool is_used, ModelFeature feature, const Part& part, std::string_view predicate) {
    if (is_used) uses_.push_back({feature, fmt::format("{} {}", title_of(part), predicate), part.line});
  }

  template <typename Part>
  void note_times(const Part& part, const Services& services) {
    bool has_phases = false;
    Distribution named = Distribution::none;
    for (const Service* service : services) {
      if (service->instant || is_exponential(*service)) continue;
      has_phases |= service->distribution == Distribution::none;
      if (named == Distribution::none) named = service->distribution;
    }
    note(has_phases, ModelFeature::phases, part, "has phases");
    note(named != Distribution::none, ModelFeature::distribution, part,
         fmt::format("has a {} distribution", keywords::distribution[static_cast<int>(named)]));
  }

  void note_services(const Queue& queue) {
    Services visited;
    for (const Service& service : queue.service) {
      if (!service.routes.empty()) visited.push_back(&service);
    }
    const auto any = [&](const auto& holds) { return std::ranges::any_of(visited, holds); };
    note_times(queue, visited);
    note(any([](const Service* s) { return !s->start_speed.empty(); }), ModelFeature::start_speed, queue,
         "has times that depend on its length as they begin");
    note(any(&Service::instant), ModelFeature::instant, queue, "takes no time");
    note(has_waiting_room(queue) && any([](const Service* s) { return s->patience > 0; }),
         ModelFeature::patience, queue, "has impatient customers");
    note(any([&](const Service* s) { return s->weight != visited.front()->weight; }), ModelFeature::weights,
         queue, "has weights");
    note(any([](const Service* s) { return switches_class(s->routes); }), ModelFeature::class_switching,
         queue, "switches classes");
  }

  void note_queue(const Queue& queue) {
    const bool has_classes = !model_.classes.empty();
    const bool is_delay = queue.servers == unlimited;
    const bool is_finite = queue.capacity != unlimited;
    note(std::ranges::any_of(queue.speed, [](double factor) { return factor != 1; }), ModelFeature::speed,
         queue, "has a speed that depends on its length");
    const Discipline order = queue.discipline;
    if (!is_delay && (has_classes || !model_.forks.empty())) {
      note(order == Discipline::fcfs || order == Discipline::lcfs || order == Discipline::head_of_line,
           ModelFeature::service_order, queue,
           fmt::format("has the discipline {}", keywords::discipline[static_cast<int>(order)]));
      note(order == Discipline::random, ModelFeature::random_order, queue, "serves in random order");
    }
    note(is_finite && queue.when_full == WhenFull::wait, ModelFeature::waiting, queue,
         "makes customers wait for room");
    note(is_finite && queue.when_full == WhenFull::overfill, ModelFeature::overfilling, queue,
         "holds the servers of those who overfill it");
    note(queue.shares_by_class, ModelFeature::class_shares, queue, "is shared by class");
    note(!queue.ranks.empty(), ModelFeature::equal_ranks, queue, "has classes of the same priority");
    note(has_classes && !is_delay && queue.servers > 1, ModelFeature::class_servers, queue,
         "has classes and several servers");
    note(has_classes && is_finite, ModelFeature::class_capacity, queue, "has classes and a capacity");
  }

  void note_router(const Router& router) {
    const int queues = static_cast<int>(router.to.size());
    const auto finite =
        std::ranges::count_if(router.to, [&](int k) { return model_.queues[k].capacity != unlimited; });
    const int considered = queues_considered(router);
    note(model_.kind() != NetworkKind::open, ModelFeature::closed_routers, router,
         model_.classes.empty() ? "is in a closed network" : "is in a network with classes");
    note(router.policy == RouterPolicy::round_robin && queues > 1, ModelFeature::round_robin, router,
         "takes its queues in turn");
    note(router.policy == RouterPolicy::least_busy, ModelFeature::least_busy, router,
         "picks the least busy queue");
    note(!router.skips_full, ModelFeature::blind_routers, router, "may pick a full queue");
    note(router.random_ties && considered > 1, ModelFeature::random_ties, router, "breaks ties at random");
    note(router.choices > 0 && router.choices < queues, ModelFeature::choices, router,
         "looks at only some of its queues");
    note(router.when_full == WhenFull::wait && finite >= considered, ModelFeature::waiting, router,
         "makes customers wait for room");
  }

  const Model& model_;
  std::vector<FeatureUse> uses_;
};

}  // namespace

std::vector<FeatureUse> features_used(const Model& model) { return FeatureFinder(model).find(); }

bool needs_general_chain(const Model& model) { return !features_used(model).empty(); }

}  // namespace exactq
