// The keys of forks, joins and regions that take a value for each branch or class.
#include <algorithm>

#include "host/model/building/named_document.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/checks/locator.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/rules.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {
namespace {

/// Messages name a value by its key, which an item of a list or of a table by class lacks.
int read_count_of(const Document& document, Value value, std::string_view key, int limit) {
  value.key = key;
  return read_count(document, value, limit);
}

}  // namespace

Ranking read_ranking(const NamedDocument& named, const Value& priority) {
  const std::span<const Value> levels = items_of(priority);
  Ranking ranking{{}, std::vector<int>(named.model.classes.size(), static_cast<int>(levels.size()))};
  for (int rank = 0; rank < std::ssize(levels); ++rank) {
    const std::vector<int> equals = named.indices_in("class", levels[rank]);
    ranking.has_ties |= equals.size() > 1;
    for (const int c : equals) {
      ranking.order.push_back(c);
      ranking.ranks[c] = rank;
    }
  }
  if (ranking.order.empty())
    refuse(named.document.place(priority), "`priority` is empty; list the classes, most urgent first");
  return ranking;
}

void read_tasks(const NamedDocument& named, const Value& table, Fork& fork) {
  const auto for_each_branch = [&](std::string_view key, const auto& store) {
    const Value* list = table.find(key);
    if (list == nullptr) return;
    const std::span<const Value> values = items_of(*list);
    if (values.size() != 1 && values.size() != fork.to.size()) {
      refuse(named.document.place(*list),
             "{} has {} branches and {} entries in `{}`; give one for each branch, or one for all",
             title_of(fork), fork.to.size(), values.size(), key);
    }
    for (std::size_t b = 0; b < fork.to.size(); ++b) store(fork.to[b], values[b % values.size()]);
  };
  for_each_branch("tasks", [&](Branch& branch, const Value& value) {
    branch.tasks = read_count_of(named.document, value, "tasks", limits::capacity);
  });
  for_each_branch("classes", [&](Branch& branch, const Value& value) {
    if (!read_name(named.document, value).empty()) branch.to_class = named.index_in("class", value);
  });
}

void read_quorum(const NamedDocument& named, const Value& table, Join& join) {
  const ClassValues quorum(named, table, "quorum");
  if (quorum.whole == nullptr) return;
  const auto count = [&](const Value& value) {
    return read_count_of(named.document, value, "quorum", limits::capacity);
  };
  if (named.model.classes.empty() || !is_by_class(*quorum.whole)) {
    join.quorum = count(*quorum.whole);
  } else {
    for (int c = 0; c < class_count(named.model); ++c)
      join.class_quorum.push_back(quorum.is_own(c) ? count(*quorum.of(c)) : 0);
  }
  if (join.quorum == 0 && std::ranges::count(join.class_quorum, 0) == std::ssize(join.class_quorum))
    refuse(named.document.place(*quorum.whole),
           "quorum is 0; give at least 1, or \"inf\" for all of the tasks");
  if (join.quorum == unlimited) join.quorum = 0;
}

void read_terms(const NamedDocument& named, const Value& table, Region& region) {
  const Document& document = named.document;
  for (const std::string_view key : {"limits", "weights", "priority"}) {
    if (const Value* value = table.find(key); value != nullptr && named.model.classes.empty())
      refuse(document.place(*value), "`{}` chooses among classes, and there is no [[class]]; remove it", key);
  }
  const ClassValues most(named, table, "limits");
  const ClassValues weights(named, table, "weights");
  const ClassValues rules(named, table, "when_full");
  region.terms.resize(class_count(named.model));
  for (int c = 0; c < class_count(named.model); ++c) {
    RegionTerms& terms = region.terms[c];
    if (const Value* value = most.of(c))
      terms.limit = read_count_of(document, *value, "a limit", limits::capacity);
    if (const Value* value = weights.of(c); value != nullptr && !is_none(*value))
      terms.weight = read_count_of(document, *value, "a weight", limits::capacity);
    if (const Value* value = rules.of(c)) {
      terms.when_full = static_cast<WhenRegionFull>(
          read_keyword(document, *value, "when_full", keywords::when_region_full));
    }
  }
  if (const Value* priority = table.find("priority")) {
    const Ranking ranking = read_ranking(named, *priority);
    for (std::size_t c = 0; c < region.terms.size(); ++c) region.terms[c].rank = ranking.ranks[c];
  }
}

}  // namespace exactq
