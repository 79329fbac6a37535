#pragma once

#include <string>
#include <string_view>

#include "exactq/model.hpp"
#include "host/model/document/document.hpp"

namespace exactq {

/// Finds the "file:line" that begins a message about a part of a model: the line of the key if the model's
/// document is at hand, and otherwise that of the table. A queue, router or class passed to it must be the
/// model's own element, since its address gives its index.
class Locator {
 public:
  explicit Locator(const Model& model, const Document* document = nullptr)
      : model_(model), document_(document) {}

  [[nodiscard]] std::string of_customers() const;
  /// `entry` narrows the place to one class's part of the key, where it has one.
  [[nodiscard]] std::string of(const Queue& queue, std::string_view key, std::string_view entry = {}) const;
  [[nodiscard]] std::string of(const Router& router, std::string_view key) const;
  [[nodiscard]] std::string of(const CustomerClass& customer_class, std::string_view key) const;

 private:
  [[nodiscard]] std::string in_table(std::string_view section, std::size_t index, int line,
                                     std::string_view key, std::string_view entry = {}) const;

  const Model& model_;
  const Document* document_;
};

}  // namespace exactq
