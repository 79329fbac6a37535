#include "host/model/checks/locator.hpp"

namespace exactq {

std::string Locator::of_top(std::string_view key) const {
  const Value* value = document_ != nullptr ? document_->root.find(key) : nullptr;
  return value != nullptr ? document_->place(*value) : where(model_, 0);
}

std::string Locator::in_table(const Value* table, int line, std::string_view key,
                              std::string_view entry) const {
  const Value* value = table != nullptr ? table->find(key) : nullptr;
  if (value == nullptr) return where(model_, line);
  const Value* part = entry.empty() ? nullptr : value->find(entry);
  return document_->place(part != nullptr ? *part : *value);
}

std::string_view Owner::class_name() const {
  const std::vector<CustomerClass>& classes = locator_.model_.classes;
  return classes.empty() ? std::string_view() : classes[class_index_].name;
}

std::string Owner::place(std::string_view key) const {
  return locator_.in_table(table_, line_, key, class_name());
}

std::string Owner::name() const { return fmt::format("{} {}", section_, in_quotes(name_)); }

std::string Owner::class_at_name() const {
  return class_name().empty() ? name() : fmt::format("class {} at {}", in_quotes(class_name()), name());
}

}  // namespace exactq
