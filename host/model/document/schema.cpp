#include "host/model/document/schema.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "host/model/checks/limits.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/document/vocabulary.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

constexpr int format_version = 1;

bool contains(const std::vector<std::string>& keys, const std::string& key) {
  return std::ranges::find(keys, key) != keys.end();
}

[[noreturn]] void refuse_key(const Document& document, const Value& entry, std::string_view section) {
  const std::string key = folded(entry.key);
  const std::string place = document.place(entry);
  if (!section.empty() && is_one_of(key, {"customers", "format", "reference", "caveats", "arrival_scale"})) {
    refuse(place, "`{}` is not a key of a {}; move it to the top of the file, above every table", key,
           section);
  }
  if (section.empty() && contains(keys_of("queue"), key)) {
    refuse(place, "`{}` is a key of a queue; put it below a [[queue]] line", key);
  }
  refuse(place, "unknown key {}{}{}; {}", in_quotes(entry.key), section.empty() ? "" : " in a ", section,
         advice_on_key(entry.key, section, keys_of(section)));
}

/// Gives the keys of a table their standard spelling; `section` is empty for the top level.
void conform_keys(const Document& document, Value& table, std::string_view section) {
  Value conformed = Value::empty(Value::Kind::table, table.line);
  for (Value& entry : table.items) {
    const std::string key = folded(entry.key);
    if (!contains(keys_of(section), key)) refuse_key(document, entry, section);
    // A source's `class` and a fork's `join` are plain keys.
    const bool is_list = section.empty() && is_section(key);
    if (is_list && entry.kind != Value::Kind::list) {
      refuse(document.place(entry),
             "each {0} is a table of its own; begin it with [[{0}]], in double brackets", key);
    }
    if (is_list && entry.items.empty()) continue;
    Value* earlier = conformed.find(key);
    if (earlier == nullptr) {
      conformed.add(key, std::move(entry));
    } else if (is_list) {
      check_section_size(key, earlier->items.size() + entry.items.size(), document.place(entry));
      // [[Queue]] and [[queue]] are two lists to TOML and one to the reader.
      std::vector<Value> merged;
      std::merge(std::move_iterator(earlier->items.begin()), std::move_iterator(earlier->items.end()),
                 std::move_iterator(entry.items.begin()), std::move_iterator(entry.items.end()),
                 std::back_inserter(merged), [](const Value& a, const Value& b) { return a.line < b.line; });
      earlier->items = std::move(merged);
    } else {
      refuse(document.place(entry), "`{}` is given twice, in different spellings; keep one", key);
    }
  }
  table = std::move(conformed);
}

void check_format(const Document& document) {
  for (const Value& entry : document.root.items) {
    if (folded(entry.key) == "format" && read_number(document, entry, "format") != format_version) {
      refuse(document.place(entry),
             "the file is in format {}, and this exactq reads format {}; update exactq", describe(entry),
             format_version);
    }
  }
}

}  // namespace

bool is_section(std::string_view key) { return std::ranges::find(sections, key) != sections.end(); }

const std::vector<std::string>& keys_of(std::string_view section) {
  static const std::vector<std::string> top{"customers", "queue",  "router",  "class",
                                            "source",    "fork",   "join",    "region",
                                            "reference", "format", "caveats", "arrival_scale"};
  static const std::map<std::string_view, std::vector<std::string>> keys{
      {"queue",
       {"name",         "rate",           "mean_time",  "servers",  "capacity",          "route", "when_full",
        "arrivals",     "negative_route", "discipline", "priority", "negative_arrivals", "scv",   "phases",
        "distribution", "speed",          "patience",   "weights",  "start_speed",       "shares"}},
      {"router", {"name", "policy", "to", "arrivals", "when_full", "ties", "choices", "skips"}},
      {"class", {"name", "customers", "start", "reference", "arrival_scale"}},
      {"source",
       {"name", "rate", "mean_time", "route", "class", "scv", "phases", "distribution", "modulation"}},
      {"fork", {"name", "to", "join", "tasks", "classes"}},
      {"join", {"name", "route", "quorum"}},
      {"region",
       {"name", "queues", "capacity", "when_full", "forks", "limits", "weights", "priority",
        "waiting_room"}}};
  const auto found = keys.find(section);
  return found == keys.end() ? top : found->second;
}

void check_section_size(std::string_view section, std::size_t size, const std::string& place) {
  const std::size_t limit = section == "queue"   ? limits::queues
                            : section == "class" ? limits::classes
                                                 : limits::routers;
  if (size > limit) {
    refuse(place, "the model has more than the limit of {} {}{}; merge or remove some", limit, section,
           section == "class" ? "es" : "s");
  }
}

void conform_to_schema(Document& document) {
  // First, since a later format would otherwise be refused for its new keys.
  check_format(document);
  conform_keys(document, document.root, "");
  for (Value& section : document.root.items) {
    if (!is_section(section.key)) continue;
    check_section_size(section.key, section.items.size(), document.place(section.items.back()));
    for (Value& table : section.items) {
      if (table.kind != Value::Kind::table) {
        refuse(document.place(table), "{0} is not a {1}; begin each {1} with [[{1}]]", describe(table),
               section.key);
      }
      conform_keys(document, table, section.key);
      Value* name = table.find("name");
      if (name == nullptr)
        refuse(document.place(table), "this {} has no name; add name = \"...\"", section.key);
      name->text = read_name(document, *name);
      name->kind = Value::Kind::text;
    }
  }
}

}  // namespace exactq
