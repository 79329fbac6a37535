#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "exactq/model.hpp"

namespace exactq {

/// A node in the tree of a model as written, before any check. The TOML and JMT readers both produce such
/// a tree, and settings edit it.
struct Value {
  enum class Kind { number, text, list, table, other };

  Kind kind = Kind::table;
  int line = 0;
  int setting = -1;          ///< The index in Document::settings of the setting that gave the value, or -1.
  bool is_fallback = false;  ///< In a table by class: the value of the classes that it does not name.
  double number = 0;
  std::string text;          ///< For Kind::other, what the value is: "a date".
  std::string key;           ///< Within a table.
  std::vector<Value> items;  ///< Of a list or a table.

  static Value of(double content, int at_line = 0);
  static Value of(std::string_view content, int at_line = 0);
  static Value empty(Kind container, int at_line = 0);

  [[nodiscard]] const Value* find(std::string_view wanted) const;
  [[nodiscard]] Value* find(std::string_view wanted);
  /// Adds an entry to a table, without looking for one of the same key.
  Value& add(std::string_view new_key, Value value);
  void erase(std::string_view unwanted);
};

/// Whether a value is a table with an entry a class. A table of lists is one law, for all classes,
/// unless the key is `start_speed`.
bool is_by_class(const Value& value);

/// A model between reading and building: its tree, and what messages need to say where a value came from.
struct Document {
  std::string source;  ///< The file's name.
  Value root;
  std::vector<std::string> settings;  ///< Each KEY=VALUE applied so far.
  std::vector<std::string> warnings;
  Provenance provenance = {};

  /// "file:line", or the setting that gave the value.
  [[nodiscard]] std::string place(const Value& value) const;
  /// The tables of a section, such as "queue".
  [[nodiscard]] std::span<const Value> tables(std::string_view section) const;
  /// Their names, in order.
  [[nodiscard]] std::vector<std::string> names(std::string_view section) const;
};

}  // namespace exactq
