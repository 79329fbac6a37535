#include <algorithm>

#include "host/model/building/named_document.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {

void read_routes(const NamedDocument& named, const Value* table, bool negative, std::vector<Route>& routes) {
  if (table == nullptr) return;
  const Document& document = named.document;
  for (const Value& entry : named.entries_of(*table, "{ cpu = 0.1, disk = 0.9 }")) {
    const bool is_split = entry.kind == Value::Kind::table;
    if (is_split &&
        std::ranges::none_of(entry.items, [&](const Value& part) { return named.is_class(part.key); })) {
      refuse(document.place(entry),
             "the probability of {} is a table; put quotes around a name that holds a dot, or {}",
             in_quotes(entry.key),
             named.model.classes.empty() ? "add a [[class]] of that name"
                                         : "name in the table the classes to switch to");
    }
    const Branch to = named.destination(entry.key, entry);
    for (const Value& part : is_split ? std::span(named.entries_of(entry, "")) : std::span(&entry, 1)) {
      routes.push_back({to.target, to.index, read_number(document, part, "a probability"), negative});
      if (is_split) routes.back().to_class = named.index_in("class", part.key, part);
    }
  }
}

std::vector<std::vector<Route>> read_class_routes(const NamedDocument& named, const Value& table) {
  std::vector<std::vector<Route>> routes(class_count(named.model));
  const Value* route = table.find("route");
  if (route == nullptr || named.model.classes.empty()) {
    read_routes(named, route, false, routes.front());
    return routes;
  }
  const std::string example = "route.CLASS = { cpu = 0.1, disk = 0.9 }";
  for (const Value& entry : named.entries_of(*route, example)) {
    if (entry.kind != Value::Kind::table && !named.is_class(entry.key)) {
      refuse(named.document.place(entry), "each class needs a route of its own; write {}", example);
    }
    read_routes(named, &entry, false, routes[named.index_in("class", entry.key, entry)]);
  }
  return routes;
}

}  // namespace exactq
