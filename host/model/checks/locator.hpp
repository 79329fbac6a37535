#pragma once

#include <string>
#include <string_view>

#include "exactq/model.hpp"
#include "host/model/document/document.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {

/// For each type of table: its name in a file, and where the model keeps its like.
template <typename Part>
struct Section {
  std::string_view name;
  std::vector<Part> Model::* parts;
};

constexpr Section<Queue> section_of(const Queue&) { return {"queue", &Model::queues}; }
constexpr Section<Router> section_of(const Router&) { return {"router", &Model::routers}; }
constexpr Section<CustomerClass> section_of(const CustomerClass&) { return {"class", &Model::classes}; }
constexpr Section<Source> section_of(const Source&) { return {"source", &Model::sources}; }
constexpr Section<Fork> section_of(const Fork&) { return {"fork", &Model::forks}; }
constexpr Section<Join> section_of(const Join&) { return {"join", &Model::joins}; }
constexpr Section<Region> section_of(const Region&) { return {"region", &Model::regions}; }

/// `queue "cpu"`.
template <typename Part>
std::string title_of(const Part& part) {
  return fmt::format("{} {}", section_of(part).name, in_quotes(part.name));
}

/// Finds the "file:line" that begins a message about a part of a model: the line of the key if the model's
/// document is at hand, and otherwise that of the table. A part passed to it must be the model's own
/// element, since its address gives its index.
class Locator {
 public:
  explicit Locator(const Model& model, const Document* document = nullptr)
      : model_(model), document_(document) {}

  [[nodiscard]] std::string of_top(std::string_view key) const;

  /// `entry` narrows the place to one class's part of the key, where it has one.
  template <typename Part>
  [[nodiscard]] std::string of(const Part& part, std::string_view key, std::string_view entry = {}) const {
    return in_table(table_of(part), part.line, key, entry);
  }

  /// Whether a file or a setting gives the key; never, for a model built in code.
  template <typename Part>
  [[nodiscard]] bool is_stated(const Part& part, std::string_view key) const {
    return document_ != nullptr && table_of(part)->find(key) != nullptr;
  }

 private:
  friend class Owner;

  template <typename Part>
  [[nodiscard]] const Value* table_of(const Part& part) const {
    const Section<Part> section = section_of(part);
    return document_ != nullptr ? &document_->tables(section.name)[&part - (model_.*section.parts).data()]
                                : nullptr;
  }

  [[nodiscard]] std::string in_table(const Value* table, int line, std::string_view key,
                                     std::string_view entry) const;

  const Model& model_;
  const Document* document_;
};

/// The table, and the class, that a time or a route belongs to. It lets one check serve every section.
class Owner {
 public:
  template <typename Part>
  Owner(const Locator& locator, const Part& part, int class_index = 0)
      : locator_(locator),
        table_(locator.table_of(part)),
        section_(section_of(part).name),
        name_(part.name),
        line_(part.line),
        class_index_(class_index) {}

  [[nodiscard]] int class_index() const { return class_index_; }
  /// Empty in a model without classes.
  [[nodiscard]] std::string_view class_name() const;
  [[nodiscard]] std::string place(std::string_view key) const;
  /// `queue "cpu"`.
  [[nodiscard]] std::string name() const;
  /// `class "web" at queue "cpu"`, or the name alone in a model without classes.
  [[nodiscard]] std::string class_at_name() const;

 private:
  const Locator& locator_;
  const Value* table_;
  std::string_view section_;
  std::string_view name_;
  int line_;
  int class_index_;
};

}  // namespace exactq
