#include "host/model/builder.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "host/model/checks/limits.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {
namespace {

/// The names of one section, for look-up.
class Names {
 public:
  Names(const Document& document, std::string_view section) : all_(document.names(section)) {
    for (const std::string& name : all_) index_.emplace(name, static_cast<int>(index_.size()));
  }

  /// The position of a name, or -1.
  [[nodiscard]] int find(std::string_view name) const {
    const auto found = index_.find(trimmed(name));
    return found == index_.end() ? -1 : found->second;
  }

  [[nodiscard]] const std::vector<std::string>& all() const { return all_; }

 private:
  std::vector<std::string> all_;
  std::unordered_map<std::string_view, int> index_;
};

class Builder {
 public:
  explicit Builder(const Document& document)
      : document_(document),
        queues_(document, "queue"),
        routers_(document, "router"),
        classes_(document, "class") {}

  Model build() {
    model_.source = document_.source;
    model_.warnings = document_.warnings;
    if (const Value* customers = document_.root.find("customers")) {
      model_.customers = read_count(document_, *customers, limits::customers);
    }
    name_all("class", model_.classes);
    name_all("queue", model_.queues);
    name_all("router", model_.routers);
    // Before any look-up, which a repeated name would turn into a misleading complaint.
    const Locator locator(model_, &document_);
    check_outline(model_, locator);

    read_all("class", model_.classes);
    read_all("queue", model_.queues);
    read_all("router", model_.routers);
    validate(model_, locator);
    return std::move(model_);
  }

 private:
  template <typename Part>
  void name_all(std::string_view section, std::vector<Part>& parts) const {
    for (const Value& table : document_.tables(section)) {
      Part& part = parts.emplace_back();
      part.name = table.find("name")->text;
      part.line = table.line;
    }
  }

  template <typename Part>
  void read_all(std::string_view section, std::vector<Part>& parts) const {
    for (std::size_t k = 0; k < parts.size(); ++k) read(document_.tables(section)[k], parts[k]);
  }

  template <typename Choice>
  void read_choice(const Value* value, std::span<const std::string_view> words, Choice& choice) const {
    if (value != nullptr) choice = static_cast<Choice>(read_keyword(document_, *value, words));
  }

  [[nodiscard]] double number_or_zero(const Value* value) const {
    return value != nullptr ? read_number(document_, *value, value->key) : 0;
  }

  [[nodiscard]] int index_in(const Names& names, std::string_view noun, std::string_view name,
                             const Value& mention) const {
    const int index = names.find(name);
    if (index >= 0) return index;
    refuse(document_.place(mention), "unknown {} {}; {}", noun, in_quotes(name),
           did_you_mean(name, names.all()));
  }

  /// A list of names; one name on its own counts as a list.
  [[nodiscard]] std::vector<int> read_indices(const Value& list, const Names& names,
                                              std::string_view noun) const {
    std::vector<int> indices;
    for (const Value& item : list.kind == Value::Kind::list ? std::span(list.items) : std::span(&list, 1)) {
      const std::string name = read_name(document_, item);
      if (&names == &queues_ && (routers_.find(name) >= 0 || name == keywords::exit)) {
        refuse(document_.place(item), "{} is not a queue; a router's `to` lists queues only",
               in_quotes(name));
      }
      indices.push_back(index_in(names, noun, name, item));
    }
    return indices;
  }

  void read(const Value& table, CustomerClass& customer_class) const {
    const Value* customers = table.find("customers");
    if (customers == nullptr) {
      refuse(document_.place(table),
             "class {} has no `customers`, and open classes are not supported; add it",
             in_quotes(customer_class.name));
    }
    customer_class.customers = read_count(document_, *customers, limits::customers);
  }

  void read(const Value& table, Router& router) const {
    const Value* to = table.find("to");
    if (table.find("policy") == nullptr) {
      refuse(document_.place(table), "router {} has no policy; add policy = \"shortest\" or \"overflow\"",
             in_quotes(router.name));
    }
    read_choice(table.find("policy"), keywords::policy, router.policy);
    read_choice(table.find("when_full"), keywords::when_full, router.when_full);
    if (to != nullptr) router.to = read_indices(*to, queues_, "queue");
    router.arrivals = number_or_zero(table.find("arrivals"));
  }

  void read(const Value& table, Queue& queue) const {
    check_keys_suit_network(table, queue);
    if (const Value* servers = table.find("servers")) {
      queue.servers = read_count(document_, *servers, limits::servers);
    }
    if (const Value* capacity = table.find("capacity")) {
      queue.capacity = read_count(document_, *capacity, limits::capacity);
    }
    queue.when_full = model_.kind() == NetworkKind::open ? WhenFull::drop : WhenFull::block;
    read_choice(table.find("when_full"), keywords::when_full, queue.when_full);
    read_choice(table.find("discipline"), keywords::discipline, queue.discipline);
    queue.arrivals = number_or_zero(table.find("arrivals"));
    queue.negative_arrivals = number_or_zero(table.find("negative_arrivals"));

    queue.service.resize(std::max<std::size_t>(model_.classes.size(), 1));
    if (model_.kind() == NetworkKind::multiclass) {
      read_class_routes(table.find("route"), queue);
    } else {
      read_routes(table.find("route"), false, queue.service.front());
      read_routes(table.find("negative_route"), true, queue.service.front());
    }
    read_rates(table, queue);
    if (const Value* priority = table.find("priority")) {
      queue.priority = read_indices(*priority, classes_, "class");
      if (queue.priority.empty()) {
        refuse(document_.place(*priority), "`priority` is empty; list the classes, most urgent first");
      }
    }
  }

  void check_keys_suit_network(const Value& table, const Queue& queue) const {
    for (const Value& entry : table.items) {
      const bool is_for_open = entry.key == "arrivals" || entry.key.starts_with("negative_");
      if (is_for_open && model_.kind() != NetworkKind::open) {
        refuse_open_feature(model_, document_.place(entry),
                            fmt::format("queue {} has `{}`", in_quotes(queue.name), entry.key));
      }
      if ((entry.key == "discipline" || entry.key == "priority") && model_.classes.empty()) {
        refuse(document_.place(entry), "`{}` chooses among classes, and there is no [[class]]; remove it",
               entry.key);
      }
    }
  }

  /// The entries of a table whose keys are names.
  [[nodiscard]] const std::vector<Value>& entries_of(const Value& table, std::string_view example) const {
    if (table.kind != Value::Kind::table) {
      refuse(document_.place(table), "{} is {}, not a table; write it like {}", printable(table.key),
             describe(table), example);
    }
    std::unordered_set<std::string_view> seen;
    for (const Value& entry : table.items) {
      if (!seen.insert(trimmed(entry.key)).second) {
        refuse(document_.place(entry), "{} is given twice; keep one", in_quotes(trimmed(entry.key)));
      }
    }
    return table.items;
  }

  [[nodiscard]] Route destination(const Value& entry) const {
    if (const int queue = queues_.find(entry.key); queue >= 0) return {Target::queue, queue};
    if (const int router = routers_.find(entry.key); router >= 0) return {Target::router, router};
    if (folded(entry.key) == keywords::exit) return {Target::exit, 0};
    std::vector<std::string> valid = queues_.all();
    valid.insert(valid.end(), routers_.all().begin(), routers_.all().end());
    if (model_.kind() == NetworkKind::open) valid.emplace_back(keywords::exit);
    refuse(document_.place(entry), "unknown destination {}; {}", in_quotes(entry.key),
           did_you_mean(entry.key, valid));
  }

  void read_routes(const Value* table, bool negative, Service& service) const {
    if (table == nullptr) return;
    for (const Value& entry : entries_of(*table, "{ cpu = 0.1, disk = 0.9 }")) {
      if (entry.kind == Value::Kind::table) {
        refuse(document_.place(entry),
               "the probability of {} is a table; put quotes around a name that holds a dot{}",
               in_quotes(entry.key), model_.classes.empty() ? ", or add a [[class]] of that name" : "");
      }
      Route& route = service.routes.emplace_back(destination(entry));
      route.probability = read_number(document_, entry, "a probability");
      route.negative = negative;
    }
  }

  void read_class_routes(const Value* table, Queue& queue) const {
    if (table == nullptr) return;
    const std::string example = "route.CLASS = { cpu = 0.1, disk = 0.9 }";
    for (const Value& entry : entries_of(*table, example)) {
      if (entry.kind != Value::Kind::table && classes_.find(entry.key) < 0) {
        refuse(document_.place(entry), "each class needs a route of its own; write {}", example);
      }
      read_routes(&entry, false, queue.service[index_in(classes_, "class", entry.key, entry)]);
    }
  }

  void read_rates(const Value& table, Queue& queue) const {
    const Value* rate = table.find("rate");
    const Value* mean_time = table.find("mean_time");
    if (rate != nullptr && mean_time != nullptr) {
      refuse(document_.place(*mean_time), "queue {} has both `rate` and `mean_time`; keep one",
             in_quotes(queue.name));
    }
    if (rate == nullptr && mean_time == nullptr) {
      refuse(document_.place(table), "queue {} has neither `rate` nor `mean_time`; add one",
             in_quotes(queue.name));
    }
    const Value& given = rate != nullptr ? *rate : *mean_time;
    if (given.kind == Value::Kind::table && !model_.classes.empty()) return read_class_rates(given, queue);
    const double common_rate = read_rate(document_, given, given.key);
    for (Service& service : queue.service) service.rate = common_rate;
  }

  void read_class_rates(const Value& table, Queue& queue) const {
    std::vector<bool> has_rate(queue.service.size());
    for (const Value& entry : entries_of(table, "{ gold = 2.0 }")) {
      const int index = index_in(classes_, "class", entry.key, entry);
      queue.service[index].rate = read_rate(document_, entry, table.key);
      has_rate[index] = true;
    }
    for (std::size_t c = 0; c < has_rate.size(); ++c) {
      if (has_rate[c] || queue.service[c].routes.empty()) continue;
      refuse(document_.place(table), "class {} visits queue {} but is missing from its `{}`; add it",
             in_quotes(classes_.all()[c]), in_quotes(queue.name), table.key);
    }
  }

  const Document& document_;
  Names queues_;
  Names routers_;
  Names classes_;
  Model model_;
};

}  // namespace

Model build_model(const Document& document) { return Builder(document).build(); }

}  // namespace exactq
