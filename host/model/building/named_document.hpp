#pragma once

#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "exactq/model.hpp"
#include "host/model/document/document.hpp"

/// What the parts of the builder share. Everything here throws InputError at the value's place.
namespace exactq {

/// A document, with its names ready for look-up.
class NamedDocument {
 public:
  /// `outline` has every table's name and knows which classes are open.
  NamedDocument(const Document& read, const Model& outline);

  /// The position of a name in its section.
  [[nodiscard]] int index_in(std::string_view section, std::string_view name, const Value& mention) const;
  /// The same for a value that is a name, and for a list of them.
  [[nodiscard]] int index_in(std::string_view section, const Value& name) const;
  [[nodiscard]] std::vector<int> indices_in(std::string_view section, const Value& list) const;
  [[nodiscard]] bool is_class(std::string_view name) const;
  [[nodiscard]] Branch destination(std::string_view name, const Value& mention) const;

  /// The entries of a table whose keys are names.
  [[nodiscard]] const std::vector<Value>& entries_of(const Value& table, std::string_view example) const;

  const Document& document;
  const Model& model;

 private:
  struct Named {
    std::string_view section;
    int index;
  };

  [[nodiscard]] const Named* find(std::string_view name, bool among_classes) const;

  std::unordered_map<std::string_view, Named> nodes_;
  std::unordered_map<std::string_view, Named> classes_;
};

/// The items of a list; one value on its own counts as a list.
inline std::span<const Value> items_of(const Value& list) {
  return list.kind == Value::Kind::list ? std::span(list.items) : std::span(&list, 1);
}

/// A key that takes one value or a table by class.
class ClassValues {
 public:
  /// Without `may_vary`, the value is taken whole even if it is a table.
  ClassValues(const NamedDocument& named, const Value& table, std::string_view name, bool may_vary = true);

  /// Null if the class has no value.
  [[nodiscard]] const Value* of(int class_index) const {
    return is_own(class_index) ? own_[class_index] : common_;
  }
  /// Whether the table names the class.
  [[nodiscard]] bool is_own(int class_index) const { return !own_.empty() && own_[class_index] != nullptr; }

  const std::string_view key;
  const Value* const whole;  ///< Null if the key is absent.

 private:
  const Value* common_ = nullptr;
  std::vector<const Value*> own_;
};

/// Appends the routes in a table of destinations, which may be null.
void read_routes(const NamedDocument& named, const Value* table, bool negative, std::vector<Route>& routes);
/// A list for each class from the `route` of a queue or join.
std::vector<std::vector<Route>> read_class_routes(const NamedDocument& named, const Value& table);

/// Reads the laws of a queue's times, once its routes are known.
void read_times(const NamedDocument& named, const Value& table, Queue& queue);
void read_times(const NamedDocument& named, const Value& table, Source& source);

/// Applies every `arrival_scale`, once the rates have been read.
void scale_arrivals(const Document& document, Model& model);

/// A `priority`, in which a list within the list names classes that are equally urgent.
struct Ranking {
  std::vector<int> order;  ///< The classes that it names.
  std::vector<int> ranks;  ///< By class. Those that it does not name come last.
  bool has_ties = false;
};

Ranking read_ranking(const NamedDocument& named, const Value& priority);

/// Reads `tasks` and `classes`, once the branches are known.
void read_tasks(const NamedDocument& named, const Value& table, Fork& fork);
void read_quorum(const NamedDocument& named, const Value& table, Join& join);
/// Reads the keys of a region that can differ by class.
void read_terms(const NamedDocument& named, const Value& table, Region& region);

}  // namespace exactq
