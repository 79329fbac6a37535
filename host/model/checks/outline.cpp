#include <algorithm>
#include <unordered_set>

#include "host/model/checks/limits.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/document/schema.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/encoding.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {
namespace {

using NameSet = std::unordered_set<std::string_view>;

/// What is wrong with a name on its own, and what to try; empty if nothing is.
std::string fault_of(const std::string& name) {
  if (name.empty()) return "is empty; give it one";
  if (!is_utf8(name)) return "is not UTF-8; rename it";
  if (name.size() > limits::name_bytes) {
    return fmt::format("is longer than the limit of {} bytes; shorten it", limits::name_bytes);
  }
  if (std::ranges::any_of(name, is_control))
    return "holds a tab, line break or other control code; remove it";
  if (trimmed(name) != name) return "begins or ends with a space; remove it";
  return {};
}

template <typename Part>
void check_names(const Model& model, const std::vector<Part>& parts, std::string_view section, NameSet& taken,
                 const Locator& locator) {
  check_section_size(section, parts.size(), where(model, 0));
  for (const Part& part : parts) {
    if (const std::string fault = fault_of(part.name); !fault.empty()) {
      refuse(locator.of(part, "name"), "the name of this {} {}", section, fault);
    }
    if (!taken.insert(part.name).second) {
      refuse(locator.of(part, "name"), "the name {} is used twice; rename this {}", in_quotes(part.name),
             section);
    }
    if (part.name == keywords::exit && section != "class" && has_open_class(model)) {
      refuse(locator.of(part, "name"), "\"exit\" is the way out of an open network; rename this {}", section);
    }
  }
}

/// Queue "a.b" with class "c" and queue "a" with class "b.c" would both head a column "a.b.c".
void check_columns_differ(const Model& model, const NameSet& places, const NameSet& classes,
                          const Locator& locator) {
  const auto any_split = [](std::string_view name, const auto& accepts) {
    for (std::size_t dot = name.find('.'); dot != std::string_view::npos; dot = name.find('.', dot + 1)) {
      if (accepts(name.substr(0, dot), name.substr(dot + 1))) return true;
    }
    return false;
  };
  NameSet middles;
  for (const std::string_view name : classes) {
    any_split(name, [&](std::string_view head, std::string_view tail) {
      if (classes.contains(tail)) middles.insert(head);
      return false;
    });
  }
  if (middles.empty()) return;
  const auto check = [&](const auto& place) {
    if (any_split(place.name,
                  [&](auto head, auto tail) { return middles.contains(tail) && places.contains(head); })) {
      refuse(locator.of(place, "name"),
             "the dots in {} and in a class name make two columns alike; rename one", in_quotes(place.name));
    }
  };
  std::ranges::for_each(model.queues, check);
  std::ranges::for_each(model.joins, check);
  std::ranges::for_each(model.regions, check);
}

}  // namespace

void refuse_open_feature(const Model& model, const std::string& place, const std::string& feature) {
  if (model.kind() == NetworkKind::multiclass) {
    refuse(place,
           "{}, but every class is closed; remove it, or make a class open by leaving out its `customers`",
           feature);
  }
  refuse(place, "{}, but `customers` makes the network closed; remove one of the two", feature);
}

void check_outline(const Model& model, const Locator& locator) {
  if (model.queues.empty()) {
    refuse(where(model, 0), "the model has no queue; add a [[queue]] table with a name, a rate and a route");
  }
  if (model.customers && !model.classes.empty()) {
    refuse(locator.of_top("customers"),
           "a multiclass network counts its customers by class; give them in each [[class]], or set "
           "CLASS.customers");
  }
  NameSet destinations;
  NameSet classes;
  check_names(model, model.queues, "queue", destinations, locator);
  check_names(model, model.joins, "join", destinations, locator);
  check_names(model, model.regions, "region", destinations, locator);
  check_names(model, model.classes, "class", classes, locator);
  check_columns_differ(model, destinations, classes, locator);
  check_names(model, model.routers, "router", destinations, locator);
  check_names(model, model.sources, "source", destinations, locator);
  check_names(model, model.forks, "fork", destinations, locator);
  if (!model.sources.empty() && !has_open_class(model)) {
    const Source& source = model.sources.front();
    refuse_open_feature(model, locator.of(source, "name"), in_quotes(source.name) + " is a source");
  }
}

}  // namespace exactq
