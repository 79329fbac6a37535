#include "host/model/building/named_document.hpp"

#include <algorithm>
#include <unordered_set>

#include "host/model/checks/locator.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/spelling.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {

NamedDocument::NamedDocument(const Document& read, const Model& outline) : document(read), model(outline) {
  const auto add = [](auto& names, const auto& parts) {
    for (int i = 0; i < std::ssize(parts); ++i)
      names.emplace(parts[i].name, Named{section_of(parts[i]).name, i});
  };
  add(classes_, model.classes);
  add(nodes_, model.queues);
  add(nodes_, model.routers);
  add(nodes_, model.sources);
  add(nodes_, model.forks);
  add(nodes_, model.joins);
  add(nodes_, model.regions);
}

const NamedDocument::Named* NamedDocument::find(std::string_view name, bool among_classes) const {
  const auto& names = among_classes ? classes_ : nodes_;
  const auto found = names.find(trimmed(name));
  return found == names.end() ? nullptr : &found->second;
}

bool NamedDocument::is_class(std::string_view name) const { return find(name, true) != nullptr; }

int NamedDocument::index_in(std::string_view section, std::string_view name, const Value& mention) const {
  const Named* named = find(name, section == "class");
  if (named != nullptr && named->section == section) return named->index;
  if (named != nullptr || (section == "queue" && name == keywords::exit)) {
    refuse(document.place(mention), "{0} is not a {1}, and this key takes {1}s only; name one",
           in_quotes(name), section);
  }
  refuse(document.place(mention), "unknown {} {}; {}", section, in_quotes(name),
         advice_on_name(name, document.names(section)));
}

int NamedDocument::index_in(std::string_view section, const Value& name) const {
  return index_in(section, read_name(document, name), name);
}

std::vector<int> NamedDocument::indices_in(std::string_view section, const Value& list) const {
  std::vector<int> indices;
  for (const Value& item : items_of(list)) indices.push_back(index_in(section, item));
  return indices;
}

Branch NamedDocument::destination(std::string_view name, const Value& mention) const {
  if (const Named* named = find(name, false)) {
    const auto* target = std::ranges::find(keywords::target, named->section);
    if (target != keywords::target.end())
      return {static_cast<Target>(target - keywords::target.begin()), named->index};
    refuse(document.place(mention), "{} is a {}, which is no destination; name {}", in_quotes(name),
           named->section, named->section == "region" ? "one of its queues" : "a queue");
  }
  if (folded(name) == keywords::exit) return {Target::exit, 0};
  std::vector<std::string> valid;
  for (const std::string_view section : keywords::target) {
    for (std::string& known : document.names(section)) valid.push_back(std::move(known));
  }
  if (has_open_class(model)) valid.emplace_back(keywords::exit);
  refuse(document.place(mention), "unknown destination {}; {}", in_quotes(name),
         is_one_of(folded(name), {"sink", "out", "leave", "done"}) && has_open_class(model)
             ? "the way out is \"exit\""
             : advice_on_name(name, valid));
}

const std::vector<Value>& NamedDocument::entries_of(const Value& table, std::string_view example) const {
  if (table.kind != Value::Kind::table) {
    refuse(document.place(table), "{} is {}, not a table; write it like {}", printable(table.key),
           describe(table), example);
  }
  std::unordered_set<std::string_view> seen;
  for (const Value& entry : table.items) {
    if (!seen.insert(trimmed(entry.key)).second) {
      refuse(document.place(entry), "{} is given twice; keep one", in_quotes(trimmed(entry.key)));
    }
  }
  return table.items;
}

ClassValues::ClassValues(const NamedDocument& named, const Value& table, std::string_view name, bool may_vary)
    : key(name), whole(table.find(name)) {
  if (whole == nullptr || !may_vary || named.model.classes.empty() || !is_by_class(*whole)) {
    common_ = whole;
    return;
  }
  own_.resize(named.model.classes.size());
  for (const Value& entry : named.entries_of(*whole, "{ gold = 2.0 }")) {
    (entry.is_fallback ? common_ : own_[named.index_in("class", entry.key, entry)]) = &entry;
  }
}

}  // namespace exactq
