#include <algorithm>

#include "host/model/checks/validation.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

void check_arrival_rate(const Owner& owner, std::string_view key, std::string_view name, double rate) {
  if (is_rate(rate)) return;
  refuse(owner.place(key), "`{}` of {} is {}; give a positive rate from {} to {}", key, name, rate,
         limits::least_rate, limits::greatest_rate);
}

void normalize_router(const Model& model, Router& router, const Locator& locator) {
  const Owner owner(locator, router);
  check_common_arrivals(model, owner, "arrivals", router.arrivals);
  std::vector<double>& arrivals = router.class_arrivals;
  if (!arrivals.empty() && arrivals.size() != model.classes.size()) {
    refuse(owner.place("arrivals"), "{} has {} class_arrivals; give it one for each class, or none",
           owner.name(), arrivals.size());
  }
  for (int c = 0; c < std::ssize(arrivals); ++c)
    check_class_arrivals(model, Owner(locator, router, c), arrivals[c]);
  if (std::ranges::count(arrivals, 0.0) == std::ssize(arrivals)) arrivals.clear();

  check_queue_list(model, router.to, owner, "to", router.policy == RouterPolicy::round_robin);
  if (router.choices < 0 || router.choices > std::ssize(router.to)) {
    refuse(owner.place("choices"), "{} has choices = {}; give a number from 1 to {}, the queues in its `to`",
           owner.name(), router.choices, router.to.size());
  }
  if (router.policy == RouterPolicy::round_robin && (router.choices > 0 || router.random_ties)) {
    const char* key = router.choices > 0 ? "choices" : "ties";
    refuse(owner.place(key),
           "{} takes its queues in turn and compares none; remove `{}`, or use policy = \"shortest\"",
           owner.name(), key);
  }
  if (router.when_full == WhenFull::overfill ||
      (!router.skips_full && router.when_full != default_when_full(model) &&
       locator.is_stated(router, "when_full"))) {
    refuse(owner.place("when_full"),
           "{} cannot have this `when_full`; give it to its queues, and let the router have skips = \"none\"",
           owner.name());
  }
  if (!router.skips_full) router.when_full = default_when_full(model);
  if (router.when_full == WhenFull::drop && !has_open_class(model)) {
    if (locator.is_stated(router, "when_full")) {
      refuse(
          owner.place("when_full"),
          "{} drops customers, but a closed network never loses any; use \"block\", the default, or \"wait\"",
          owner.name());
    }
    router.when_full = WhenFull::block;
  }
}

void normalize_source(Model& model, Source& source, const Locator& locator) {
  const int c = source.class_index;
  if (c < 0 || c >= class_count(model) || !is_open(model, c)) {
    refuse(locator.of(source, "class"), "{} sends a class that is {}; name a class without `customers`",
           title_of(source), c < 0 || c >= class_count(model) ? "unknown" : "closed");
  }
  const Owner owner(locator, source, c);
  Service& service = source.service;
  if (service.instant)
    refuse(owner.place("mean_time"), "mean_time is 0 at {}; give a positive time", owner.name());
  if (service.patience != 0 || service.arrivals != 0 || service.weight != 1 || !service.start_speed.empty() ||
      std::ranges::any_of(service.routes, &Route::negative)) {
    refuse(owner.place("name"),
           "{} has a patience, arrivals, a weight, a speed or a negative route; give those to a queue",
           owner.name());
  }
  if (source.modulation) {
    if (service.phases || service.scv != 1 || service.distribution != Distribution::none) {
      refuse(owner.place("modulation"), "{} has both `modulation` and a law for its times; keep one",
             owner.name());
    }
    check_modulation(*source.modulation, owner);
    service.rate = arrival_rate(source);
    check_arrival_rate(owner, "modulation", owner.name(), service.rate);
  } else {
    normalize_time(service, owner);
  }
  if (service.routes.empty()) {
    refuse(owner.place("route"), "{} has no route; add one, such as route = {{ FIRST = 1 }}", owner.name());
  }
  normalize_routes(model, service.routes, owner);
}

}  // namespace

void check_queue_list(const Model& model, std::vector<int> queues, const Owner& owner, std::string_view key,
                      bool may_repeat) {
  const auto fail = [&](const std::string& fault) {
    refuse(owner.place(key), "{} lists {}; name each of its queues once, as in {} = [\"a\", \"b\"]",
           owner.name(), fault, key);
  };
  std::ranges::sort(queues);
  if (queues.empty()) fail("no queue");
  if (queues.front() < 0 || queues.back() >= std::ssize(model.queues)) fail("an unknown queue");
  if (const auto repeated = std::ranges::adjacent_find(queues); repeated != queues.end() && !may_repeat) {
    fail(in_quotes(model.queues[*repeated].name) + " twice");
  }
}

void check_common_arrivals(const Model& model, const Owner& owner, std::string_view key, double& rate) {
  if (rate == 0) {
    rate = 0;  // not -0
  } else if (!has_open_class(model)) {
    refuse_open_feature(model, owner.place(key), fmt::format("{} has `{}`", owner.name(), key));
  } else if (!model.classes.empty()) {
    refuse(owner.place(key), "{} has `{}` of no class; {}", owner.name(), key,
           key == "arrivals" ? "give them by class" : "remove them, or use a single class");
  } else {
    check_arrival_rate(owner, key, owner.name(), rate);
  }
}

void check_class_arrivals(const Model& model, const Owner& owner, double& rate) {
  if (rate == 0) {
    rate = 0;  // not -0
  } else if (model.classes.empty()) {
    refuse(owner.place("arrivals"), "{} has arrivals by class, and there is no class; use Queue::arrivals",
           owner.name());
  } else if (!is_open(model, owner.class_index())) {
    refuse(owner.place("arrivals"),
           "{} has `arrivals`, but the class is closed; remove them, or leave out its `customers`",
           owner.class_at_name());
  } else {
    check_arrival_rate(owner, "arrivals", owner.class_at_name(), rate);
  }
}

void normalize_nodes(Model& model, const Locator& locator) {
  for (Router& router : model.routers) normalize_router(model, router, locator);
  for (Source& source : model.sources) normalize_source(model, source, locator);
  normalize_forks(model, locator);
  normalize_regions(model, locator);
}

void check_named_queues(const Model& model, const Locator& locator) {
  const std::vector<int> groups = class_groups(model);
  const auto is_visited = [&](int k, const auto& counts) {
    for (int c = 0; c < class_count(model) && names_something(model, Target::queue, k); ++c) {
      if (counts(c) && !model.queues[k].service[c].routes.empty()) return true;
    }
    return false;
  };
  if (model.reference && !is_visited(*model.reference, [&](int c) { return !is_open(model, c); })) {
    refuse(locator.of_top("reference"),
           "`reference` counts the cycles of closed customers, and none visits that queue; remove it, or "
           "name another");
  }
  std::vector<std::optional<int>> references(groups.size());
  for (int c = 0; c < std::ssize(model.classes); ++c) {
    const CustomerClass& each = model.classes[c];
    if (each.open && (each.start || each.reference)) {
      const char* key = each.start ? "start" : "reference";
      refuse(locator.of(each, key),
             "{} is open, and only a closed class has `{}`; remove it, or add `customers`", title_of(each),
             key);
    }
    if (each.start && !is_visited(*each.start, [&](int other) { return other == c; })) {
      refuse(locator.of(each, "start"),
             "{} starts at a queue that has no route for it; name one that it visits", title_of(each));
    }
    if (!each.reference) continue;
    if (!is_visited(*each.reference, [&](int other) { return groups[other] == groups[c]; })) {
      refuse(locator.of(each, "reference"), "{} never comes to its `reference`; name a queue that it visits",
             title_of(each));
    }
    if (references[groups[c]].value_or(*each.reference) != *each.reference) {
      refuse(locator.of(each, "reference"),
             "{} shares its customers with a class that has another `reference`; keep one", title_of(each));
    }
    references[groups[c]] = each.reference;
  }
}

}  // namespace exactq
