#include "host/model/building/builder.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/building/named_document.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/provenance.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {
namespace {

/// Calls `action` with the name of each section and the model's parts in it.
template <typename Action>
void for_each_section(Model& model, const Action& action) {
  action("class", model.classes);
  action("queue", model.queues);
  action("router", model.routers);
  action("source", model.sources);
  action("fork", model.forks);
  action("join", model.joins);
  action("region", model.regions);
}

/// Fills in the parts of a model that already have their names.
class PartReader {
 public:
  PartReader(const Document& document, const Model& model)
      : document_(document), model_(model), named_(document, model) {}

  [[nodiscard]] std::optional<int> named_queue(const Value& table, std::string_view key) const {
    const Value* name = table.find(key);
    return name != nullptr ? std::optional(named_.index_in("queue", *name)) : std::nullopt;
  }

  void read(const Value& table, CustomerClass& customer_class) const {
    read_limit(table, "customers", limits::customers, customer_class.customers);
    customer_class.start = named_queue(table, "start");
    customer_class.reference = named_queue(table, "reference");
  }

  void read(const Value& table, Queue& queue) const {
    check_keys_suit_network(table, queue);
    read_limit(table, "servers", limits::servers, queue.servers);
    read_limit(table, "capacity", limits::capacity, queue.capacity);
    queue.when_full = default_when_full(model_);
    read_choice(table, "when_full", keywords::when_full, queue.when_full);
    read_choice(table, "discipline", keywords::discipline, queue.discipline);
    queue.negative_arrivals = number_or_zero(table, "negative_arrivals");

    for (std::vector<Route>& routes : read_class_routes(named_, table))
      queue.service.push_back({0, std::move(routes)});
    read_routes(named_, table.find("negative_route"), true, queue.service.front().routes);
    read_times(named_, table, queue);
    const auto visits = [&](int c) { return !queue.service[c].routes.empty(); };
    if (model_.classes.empty()) {
      queue.arrivals = number_or_zero(table, "arrivals");
    } else {
      read_for_open(table, "arrivals", visits,
                    [&](int c, double rate, const Value&) { queue.service[c].arrivals = rate; });
    }
    read_for_open(table, "patience", visits, [&](int c, double time, const Value& value) {
      if (time == 0) {
        refuse(
            document_.place(value),
            "patience is 0; give a positive mean time, or a capacity equal to the servers if nobody waits");
      }
      if (!(std::isinf(time) && time > 0)) queue.service[c].patience = time;
    });
    read_weights(table, queue);
    read_speed(table, queue);
    read_choice(table, "shares", keywords::shares, queue.shares_by_class);
    if (const Value* priority = table.find("priority")) {
      const Ranking ranking = read_ranking(named_, *priority);
      queue.priority = ranking.order;
      if (ranking.has_ties) queue.ranks = ranking.ranks;
    }
  }

  void read(const Value& table, Router& router) const {
    require(table, router, "policy",
            "policy = \"shortest\", \"overflow\", \"round-robin\" or \"least-busy\"");
    read_choice(table, "policy", keywords::policy, router.policy);
    router.when_full = default_when_full(model_);
    read_choice(table, "when_full", keywords::when_full, router.when_full);
    read_choice(table, "ties", keywords::ties, router.random_ties);
    read_choice(table, "skips", keywords::skips, router.skips_full);
    if (const Value* to = table.find("to")) router.to = named_.indices_in("queue", *to);
    read_limit(table, "choices", limits::queues, router.choices);
    if (const Value* choices = table.find("choices"); choices != nullptr && router.choices == 0) {
      refuse(document_.place(*choices),
             "choices is 0; give at least 1, or \"inf\" for all of the router's queues");
    }
    if (router.choices == unlimited) router.choices = 0;
    if (model_.classes.empty()) {
      router.arrivals = number_or_zero(table, "arrivals");
      return;
    }
    router.class_arrivals.resize(model_.classes.size());
    const auto visits = [&](int c) {
      return std::ranges::any_of(router.to,
                                 [&](int k) { return !model_.queues[k].service[c].routes.empty(); });
    };
    read_for_open(table, "arrivals", visits,
                  [&](int c, double rate, const Value&) { router.class_arrivals[c] = rate; });
  }

  void read(const Value& table, Source& source) const {
    if (std::ranges::count_if(model_.classes, &CustomerClass::open) > 1)
      require(table, source, "class", "class = \"...\"");
    if (const Value* name = table.find("class")) {
      source.class_index = named_.index_in("class", *name);
    } else {
      while (!is_open(model_, source.class_index)) ++source.class_index;
    }
    read_routes(named_, table.find("route"), false, source.service.routes);
    read_times(named_, table, source);
  }

  void read(const Value& table, Fork& fork) const {
    for (const Value& item : items_of(require(table, fork, "to", "to = [\"a\", \"b\"]"))) {
      fork.to.push_back(named_.destination(read_name(document_, item), item));
    }
    fork.join =
        named_.index_in("join", require(table, fork, "join", "join = \"...\", the name of a [[join]]"));
    read_tasks(named_, table, fork);
  }

  void read(const Value& table, Join& join) const {
    join.routes = read_class_routes(named_, table);
    read_quorum(named_, table, join);
  }

  void read(const Value& table, Region& region) const {
    if (const Value* forks = table.find("forks")) region.forks = named_.indices_in("fork", *forks);
    if (region.forks.empty()) require(table, region, "queues", "queues = [\"a\", \"b\"]");
    if (const Value* queues = table.find("queues")) region.queues = named_.indices_in("queue", *queues);
    if (table.find("limits") == nullptr)
      require(table, region, "capacity", "the most customers in its queues together");
    read_limit(table, "capacity", limits::capacity, region.capacity);
    read_limit(table, "waiting_room", limits::capacity, region.waiting_room);
    read_terms(named_, table, region);
  }

 private:
  template <typename Part>
  const Value& require(const Value& table, const Part& part, std::string_view key,
                       std::string_view example) const {
    if (const Value* value = table.find(key)) return *value;
    refuse(document_.place(table), "{} has no {}; add {}", title_of(part), key == "to" ? "branches" : key,
           example);
  }

  template <typename Choice>
  void read_choice(const Value& table, std::string_view key, std::span<const std::string_view> words,
                   Choice& choice) const {
    if (const Value* value = table.find(key))
      choice = static_cast<Choice>(read_keyword(document_, *value, key, words));
  }

  void read_limit(const Value& table, std::string_view key, int limit, int& count) const {
    if (const Value* value = table.find(key)) count = read_count(document_, *value, limit);
  }

  [[nodiscard]] double number_or_zero(const Value& table, std::string_view key) const {
    const Value* value = table.find(key);
    return value != nullptr ? read_number(document_, *value, key) : 0;
  }

  /// Reads a key that only open classes can have. One value is for each open visitor; if there is none it
  /// goes to the closed ones, for validation to refuse.
  template <typename Visits, typename Store>
  void read_for_open(const Value& table, std::string_view key, const Visits& visits,
                     const Store& store) const {
    const ClassValues values(named_, table, key);
    if (values.whole == nullptr) return;
    bool has_open_visitor = false;
    for (int c = 0; c < class_count(model_); ++c) has_open_visitor |= is_open(model_, c) && visits(c);
    for (int c = 0; c < class_count(model_); ++c) {
      const bool applies = values.is_own(c) || (visits(c) && is_open(model_, c) == has_open_visitor);
      if (const Value* value = values.of(c); value != nullptr && applies)
        store(c, read_number(document_, *value, key), *value);
    }
  }

  void read_weights(const Value& table, Queue& queue) const {
    const ClassValues weights(named_, table, "weights");
    for (int c = 0; c < class_count(model_); ++c) {
      const Value* weight = weights.of(c);
      if (weight != nullptr && !is_none(*weight))
        queue.service[c].weight = read_number(document_, *weight, "a weight");
    }
  }

  void read_speed(const Value& table, Queue& queue) const {
    const auto read_factors = [&](const Value* list, std::vector<double>& factors) {
      if (list == nullptr) return;
      for (const Value& factor : items_of(*list))
        factors.push_back(read_number(document_, factor, "a speed"));
    };
    read_factors(table.find("speed"), queue.speed);
    const ClassValues start_speeds(named_, table, "start_speed");
    for (int c = 0; c < class_count(model_); ++c)
      read_factors(start_speeds.of(c), queue.service[c].start_speed);
  }

  void check_keys_suit_network(const Value& table, const Queue& queue) const {
    for (const Value& entry : table.items) {
      const bool is_negative = entry.key.starts_with("negative_");
      if (is_negative && !model_.classes.empty()) {
        refuse(document_.place(entry),
               "{} has `{}`, but negative customers have no class; remove it, or use a single class",
               title_of(queue), entry.key);
      }
      if ((is_negative || entry.key == "arrivals") && !has_open_class(model_)) {
        refuse_open_feature(model_, document_.place(entry),
                            fmt::format("{} has `{}`", title_of(queue), entry.key));
      }
      if (is_one_of(entry.key, {"priority", "weights", "shares"}) && model_.classes.empty()) {
        refuse(document_.place(entry), "`{}` chooses among classes, and there is no [[class]]; remove it",
               entry.key);
      }
    }
  }

  const Document& document_;
  const Model& model_;
  NamedDocument named_;
};

}  // namespace

Model build_model(const Document& document) {
  Model model;
  model.source = document.source;
  model.warnings = document.warnings;
  model.provenance = document.provenance;
  if (const Value* customers = document.root.find("customers")) {
    model.customers = read_count(document, *customers, limits::customers);
  }
  for_each_section(model, [&](std::string_view section, auto& parts) {
    for (const Value& table : document.tables(section)) {
      parts.emplace_back().name = table.find("name")->text;
      parts.back().line = table.line;
    }
  });
  for (std::size_t c = 0; c < model.classes.size(); ++c) {
    model.classes[c].open = document.tables("class")[c].find("customers") == nullptr;
  }
  // Before any look-up, which a repeated name would turn into a misleading complaint.
  const Locator locator(model, &document);
  check_outline(model, locator);

  const PartReader reader(document, model);
  model.reference = reader.named_queue(document.root, "reference");
  for_each_section(model, [&](std::string_view section, auto& parts) {
    for (std::size_t k = 0; k < parts.size(); ++k) reader.read(document.tables(section)[k], parts[k]);
  });
  if (const Value* caveats = document.root.find("caveats")) {
    for (const Value& caveat : items_of(*caveats)) model.caveats.push_back(read_name(document, caveat));
  }
  scale_arrivals(document, model);
  validate(model, locator);
  if (!document.settings.empty()) review_import_limits(model);
  return model;
}

}  // namespace exactq
