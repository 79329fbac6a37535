#include <algorithm>
#include <iterator>

#include "exactq/model.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/keywords.hpp"

// Written directly: toml++ would sort the keys and print 0.1 as 0.10000000000000001.

namespace exactq {
namespace {

/// A valid name has no control codes, so only two characters need escapes.
std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    result += c;
  }
  return result + '"';
}

std::string toml_key(const std::string& name) {
  const auto is_bare = [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-'; };
  return std::ranges::all_of(name, is_bare) ? name : toml_string(name);
}

/// The shortest digits that read back to the same bits.
std::string toml_float(double number) {
  const std::string digits = fmt::format("{}", number);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

void append_item(std::string& items, const std::string& item) {
  (items += items.empty() ? "" : ", ") += item;
}

template <typename Part>
std::string name_list(const std::vector<int>& indices, const std::vector<Part>& parts) {
  std::string items;
  for (const int index : indices) append_item(items, toml_string(parts[index].name));
  return fmt::format("[{}]", items);
}

class Writer {
 public:
  explicit Writer(const Model& model) : model_(model) {}

  std::string write() {
    if (model_.customers) put("customers", std::to_string(*model_.customers));
    for (const CustomerClass& customer_class : model_.classes) {
      begin_table("class", customer_class.name);
      put("customers", std::to_string(customer_class.customers));
    }
    for (const Router& router : model_.routers) put_router(router);
    for (const Queue& queue : model_.queues) put_queue(queue);
    return std::move(text_);
  }

 private:
  void put(std::string_view key, std::string_view value) { text_ += fmt::format("{} = {}\n", key, value); }

  void put_table(std::string_view key, const std::string& items) {
    if (!items.empty()) put(key, fmt::format("{{ {} }}", items));
  }

  void put_arrivals(std::string_view key, double rate) {
    if (rate != 0) put(key, toml_float(rate));
  }

  template <typename Words, typename Choice>
  void put_keyword(std::string_view key, const Words& words, Choice choice) {
    put(key, toml_string(words[static_cast<std::size_t>(choice)]));
  }

  void begin_table(std::string_view section, const std::string& name) {
    text_ += fmt::format("{}[[{}]]\n", text_.empty() ? "" : "\n", section);
    put("name", toml_string(name));
  }

  void put_router(const Router& router) {
    begin_table("router", router.name);
    put_keyword("policy", keywords::policy, router.policy);
    put("to", name_list(router.to, model_.queues));
    put_arrivals("arrivals", router.arrivals);
    if (router.when_full == WhenFull::block) put_keyword("when_full", keywords::when_full, router.when_full);
  }

  void put_queue(const Queue& queue) {
    begin_table("queue", queue.name);
    put_rates(queue);
    if (queue.servers != 1)
      put("servers", queue.servers == unlimited ? "\"inf\"" : std::to_string(queue.servers));
    if (queue.capacity != unlimited) put("capacity", std::to_string(queue.capacity));
    if (model_.kind() == NetworkKind::open && queue.when_full == WhenFull::block) {
      put_keyword("when_full", keywords::when_full, queue.when_full);
    }
    put_arrivals("arrivals", queue.arrivals);
    put_arrivals("negative_arrivals", queue.negative_arrivals);
    if (queue.discipline != Discipline::priority)
      put_keyword("discipline", keywords::discipline, queue.discipline);
    if (!std::ranges::is_sorted(queue.priority)) put("priority", name_list(queue.priority, model_.classes));
    for (std::size_t c = 0; c < queue.service.size(); ++c) {
      const std::string suffix = model_.classes.empty() ? "" : "." + toml_key(model_.classes[c].name);
      put_table("route" + suffix, route_items(queue.service[c], false));
      put_table("negative_route", route_items(queue.service[c], true));
    }
  }

  void put_rates(const Queue& queue) {
    const double fastest = std::ranges::max(queue.service, {}, &Service::rate).rate;
    const auto agrees = [&](const Service& service) {
      return service.routes.empty() || service.rate == fastest;
    };
    if (std::ranges::all_of(queue.service, agrees)) return put("rate", toml_float(fastest));
    std::string items;
    for (std::size_t c = 0; c < queue.service.size(); ++c) {
      if (queue.service[c].routes.empty()) continue;
      append_item(items, toml_key(model_.classes[c].name) + " = " + toml_float(queue.service[c].rate));
    }
    put_table("rate", items);
  }

  [[nodiscard]] std::string route_items(const Service& service, bool negative) const {
    std::string items;
    for (const Route& route : service.routes) {
      if (route.negative != negative) continue;
      const std::string name = route.target == Target::queue    ? model_.queues[route.index].name
                               : route.target == Target::router ? model_.routers[route.index].name
                                                                : std::string(keywords::exit);
      append_item(items, toml_key(name) + " = " + toml_float(route.probability));
    }
    return items;
  }

  const Model& model_;
  std::string text_;
};

}  // namespace

std::string to_toml(const Model& model) { return Writer(model).write(); }

}  // namespace exactq
