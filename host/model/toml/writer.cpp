#include <algorithm>
#include <span>

#include "exactq/model.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/toml/keywords.hpp"
#include "host/model/toml/syntax.hpp"

namespace exactq {
namespace {

template <typename Part>
std::string name_list(const std::vector<int>& indices, const std::vector<Part>& parts) {
  std::vector<std::string> names(indices.size());
  std::ranges::transform(indices, names.begin(), [&](int index) { return toml_string(parts[index].name); });
  return toml_list(names);
}

template <typename Words, typename Choice>
std::string keyword_text(const Words& words, Choice choice) {
  return toml_string(words[static_cast<std::size_t>(choice)]);
}

std::string count_text(int count) { return count == unlimited ? "\"inf\"" : std::to_string(count); }
std::string float_unless(double number, double usual) { return number == usual ? "" : toml_float(number); }

std::string by_branch(const std::vector<std::string>& values, std::string_view usual) {
  if (std::ranges::count(values, values.front()) < std::ssize(values)) return toml_list(values);
  return values.front() == usual ? "" : values.front();
}

class Writer {
 public:
  explicit Writer(const Model& model) : model_(model) {}

  std::string write() {
    if (model_.customers) put("customers", std::to_string(*model_.customers));
    put_queue_name("reference", model_.reference);
    std::vector<std::string> caveats(model_.caveats.size());
    std::ranges::transform(model_.caveats, caveats.begin(), toml_string);
    if (!caveats.empty()) put("caveats", toml_list(caveats));
    for (const CustomerClass& customer_class : model_.classes) put_class(customer_class);
    for (const Source& source : model_.sources) put_source(source);
    for (const Router& router : model_.routers) put_router(router);
    for (const Fork& fork : model_.forks) put_fork(fork);
    for (const Queue& queue : model_.queues) put_queue(queue);
    for (const Join& join : model_.joins) put_join(join);
    for (const Region& region : model_.regions) put_region(region);
    return std::move(text_);
  }

 private:
  /// An empty value stands for the default, and is left out.
  void put(std::string_view key, std::string_view value) {
    if (!value.empty()) text_ += fmt::format("{} = {}\n", key, value);
  }

  void put_queue_name(std::string_view key, std::optional<int> queue) {
    if (queue) put(key, toml_string(model_.queues[*queue].name));
  }

  void put_when_full(WhenFull when_full) {
    if (when_full != default_when_full(model_))
      put("when_full", keyword_text(keywords::when_full, when_full));
  }

  void begin_table(std::string_view section, const std::string& name) {
    text_ += fmt::format("{}[[{}]]\n", text_.empty() ? "" : "\n", section);
    put("name", toml_string(name));
  }

  /// Writes one value if all of the visiting classes have it, and otherwise a table.
  template <typename Text>
  void put_by_class(std::string_view key, std::span<const Service> services, const Text& text_of,
                    bool may_merge = true) {
    std::vector<std::string> entries;
    std::optional<std::string> common;
    for (std::size_t c = 0; c < services.size(); ++c) {
      if (services[c].routes.empty()) continue;
      const std::string text = text_of(services[c]);
      may_merge &= common.value_or(text) == text;
      common = text;
      if (!text.empty() && !model_.classes.empty())
        entries.push_back(toml_entry(model_.classes[c].name, text));
    }
    if (may_merge || !entries.empty()) put(key, may_merge ? common.value_or("") : toml_table(entries));
  }

  void put_times(std::span<const Service> services) {
    put_by_class("rate", services,
                 [](const Service& s) { return s.instant || s.phases ? "" : toml_float(s.rate); });
    put_by_class("mean_time", services, [](const Service& s) { return s.instant ? "0" : ""; });
    put_by_class("phases", services, [](const Service& s) {
      return s.phases ? toml_table({toml_entry("start", toml_list(s.phases->start)),
                                    toml_entry("rates", toml_list(s.phases->rates))})
                      : "";
    });
    put_by_class("distribution", services, [](const Service& s) {
      return s.distribution == Distribution::none ? "" : keyword_text(keywords::distribution, s.distribution);
    });
    put_by_class("scv", services, [](const Service& s) {
      if (s.distribution == Distribution::none) return float_unless(s.scv, 1);
      return float_unless(s.scv, 0);
    });
  }

  void put_class(const CustomerClass& customer_class) {
    begin_table("class", customer_class.name);
    if (!customer_class.open) put("customers", std::to_string(customer_class.customers));
    put_queue_name("start", customer_class.start);
    put_queue_name("reference", customer_class.reference);
  }

  void put_source(const Source& source) {
    begin_table("source", source.name);
    if (!model_.classes.empty()) put("class", toml_string(model_.classes[source.class_index].name));
    if (const std::optional<Modulation>& process = source.modulation) {
      put("modulation", toml_table({toml_entry("silent", toml_list(process->silent)),
                                    toml_entry("arriving", toml_list(process->arriving))}));
    } else {
      put_times(std::span(&source.service, 1));
    }
    put("route", route_table(source.service.routes, source.class_index, false));
  }

  void put_router(const Router& router) {
    begin_table("router", router.name);
    put("policy", keyword_text(keywords::policy, router.policy));
    put("to", name_list(router.to, model_.queues));
    if (router.random_ties) put("ties", keyword_text(keywords::ties, true));
    if (!router.skips_full) put("skips", keyword_text(keywords::skips, false));
    if (router.choices > 0) put("choices", std::to_string(router.choices));
    std::vector<std::string> arrivals;
    for (std::size_t c = 0; c < router.class_arrivals.size(); ++c) {
      if (router.class_arrivals[c] > 0)
        arrivals.push_back(toml_entry(model_.classes[c].name, toml_float(router.class_arrivals[c])));
    }
    put("arrivals", arrivals.empty() ? float_unless(router.arrivals, 0) : toml_table(arrivals));
    put_when_full(router.when_full);
  }

  void put_fork(const Fork& fork) {
    begin_table("fork", fork.name);
    std::vector<std::string> names;
    std::vector<std::string> tasks;
    std::vector<std::string> classes;
    for (const Branch& branch : fork.to) {
      names.push_back(toml_string(name_of(model_, branch.target, branch.index)));
      tasks.push_back(std::to_string(branch.tasks));
      classes.push_back(toml_string(branch.to_class ? model_.classes[*branch.to_class].name : ""));
    }
    put("to", toml_list(names));
    put("tasks", by_branch(tasks, "1"));
    put("classes", by_branch(classes, "\"\""));
    put("join", toml_string(model_.joins[fork.join].name));
  }

  void put_queue(const Queue& queue) {
    begin_table("queue", queue.name);
    put_times(queue.service);
    if (!queue.speed.empty()) put("speed", toml_list(queue.speed));
    put_by_class("start_speed", queue.service,
                 [](const Service& s) { return s.start_speed.empty() ? "" : toml_list(s.start_speed); });
    if (queue.servers != 1) put("servers", count_text(queue.servers));
    if (queue.capacity != unlimited) put("capacity", count_text(queue.capacity));
    put_when_full(queue.when_full);
    put("arrivals", float_unless(queue.arrivals, 0));
    put_by_class(
        "arrivals", queue.service, [](const Service& s) { return float_unless(s.arrivals, 0); }, false);
    put("negative_arrivals", float_unless(queue.negative_arrivals, 0));
    put_by_class("patience", queue.service, [](const Service& s) { return float_unless(s.patience, 0); });
    if (queue.discipline != Discipline::priority)
      put("discipline", keyword_text(keywords::discipline, queue.discipline));
    put_by_class("weights", queue.service, [](const Service& s) { return float_unless(s.weight, 1); }, false);
    if (queue.shares_by_class) put("shares", keyword_text(keywords::shares, true));
    if (!queue.ranks.empty()) {
      put("priority", ranking(queue.ranks));
    } else if (!std::ranges::is_sorted(queue.priority)) {
      put("priority", name_list(queue.priority, model_.classes));
    }
    for (int c = 0; c < class_count(model_); ++c) put_routes(queue.service[c].routes, c);
  }

  void put_join(const Join& join) {
    begin_table("join", join.name);
    if (join.quorum > 0) put("quorum", std::to_string(join.quorum));
    put_table("quorum", join.class_quorum, [](int tasks) { return tasks > 0 ? std::to_string(tasks) : ""; });
    for (int c = 0; c < class_count(model_); ++c) put_routes(join.routes[c], c);
  }

  void put_region(const Region& region) {
    begin_table("region", region.name);
    if (!region.queues.empty()) put("queues", name_list(region.queues, model_.queues));
    if (!region.forks.empty()) put("forks", name_list(region.forks, model_.forks));
    put("capacity", count_text(region.capacity));
    if (region.when_full != WhenRegionFull::drop)
      put("when_full", keyword_text(keywords::when_region_full, region.when_full));
    put_table("when_full", region.terms, [](const RegionTerms& terms) {
      return terms.when_full ? keyword_text(keywords::when_region_full, *terms.when_full) : "";
    });
    if (region.waiting_room != unlimited) put("waiting_room", std::to_string(region.waiting_room));
    put_table("limits", region.terms, [](const RegionTerms& terms) {
      return terms.limit != unlimited ? std::to_string(terms.limit) : "";
    });
    put_table("weights", region.terms,
              [](const RegionTerms& terms) { return terms.weight != 1 ? std::to_string(terms.weight) : ""; });
    std::vector<int> ranks(region.terms.size());
    std::ranges::transform(region.terms, ranks.begin(), &RegionTerms::rank);
    if (std::ranges::count(ranks, 0) < std::ssize(ranks)) put("priority", ranking(ranks));
  }

  /// Names the classes whose text is not empty.
  template <typename Item, typename Text>
  void put_table(std::string_view key, const std::vector<Item>& by_class, const Text& text_of) {
    std::vector<std::string> entries;
    for (std::size_t c = 0; c < by_class.size(); ++c) {
      if (const std::string text = text_of(by_class[c]); !text.empty())
        entries.push_back(toml_entry(model_.classes[c].name, text));
    }
    if (!entries.empty()) put(key, toml_table(entries));
  }

  /// Relies on normal form, in which the ranks leave no gap.
  [[nodiscard]] std::string ranking(const std::vector<int>& ranks) const {
    std::vector<std::vector<int>> equals(std::ranges::max(ranks) + 1);
    for (int c = 0; c < std::ssize(ranks); ++c) equals[ranks[c]].push_back(c);
    std::vector<std::string> levels(equals.size());
    std::ranges::transform(equals, levels.begin(), [&](const std::vector<int>& level) {
      return level.size() == 1 ? toml_string(model_.classes[level[0]].name)
                               : name_list(level, model_.classes);
    });
    return toml_list(levels);
  }

  void put_routes(const std::vector<Route>& routes, int c) {
    put(model_.classes.empty() ? "route" : "route." + toml_key(model_.classes[c].name),
        route_table(routes, c, false));
    put("negative_route", route_table(routes, c, true));
  }

  /// Relies on normal form, in which the routes to one destination are neighbours.
  [[nodiscard]] std::string route_table(const std::vector<Route>& routes, int c, bool negative) const {
    std::vector<std::string> entries;
    for (auto first = routes.begin(), end = first; first != routes.end(); first = end) {
      end = std::find_if(first, routes.end(), [&](const Route& route) {
        return route.target != first->target || route.index != first->index ||
               route.negative != first->negative;
      });
      if (first->negative != negative) continue;
      const bool switches = end - first > 1 || first->to_class;
      entries.push_back(
          toml_entry(name_of(model_, first->target, first->index),
                     switches ? switch_table({first, end}, c) : toml_float(first->probability)));
    }
    return entries.empty() ? "" : toml_table(entries);
  }

  [[nodiscard]] std::string switch_table(std::span<const Route> routes, int c) const {
    std::vector<std::string> entries;
    for (const Route& route : routes)
      entries.push_back(
          toml_entry(model_.classes[route.to_class.value_or(c)].name, toml_float(route.probability)));
    return toml_table(entries);
  }

  const Model& model_;
  std::string text_;
};

}  // namespace

std::string to_toml(const Model& model) { return Writer(model).write(); }

}  // namespace exactq
