#include "host/model/checks/locator.hpp"

#include "host/model/text/messages.hpp"

namespace exactq {

std::string Locator::of_customers() const {
  const Value* customers = document_ != nullptr ? document_->root.find("customers") : nullptr;
  return customers != nullptr ? document_->place(*customers) : where(model_, 0);
}

std::string Locator::of(const Queue& queue, std::string_view key, std::string_view entry) const {
  return in_table("queue", &queue - model_.queues.data(), queue.line, key, entry);
}

std::string Locator::of(const Router& router, std::string_view key) const {
  return in_table("router", &router - model_.routers.data(), router.line, key);
}

std::string Locator::of(const CustomerClass& customer_class, std::string_view key) const {
  return in_table("class", &customer_class - model_.classes.data(), customer_class.line, key);
}

std::string Locator::in_table(std::string_view section, std::size_t index, int line, std::string_view key,
                              std::string_view entry) const {
  const Value* value = document_ != nullptr ? document_->tables(section)[index].find(key) : nullptr;
  if (value == nullptr) return where(model_, line);
  const Value* part = entry.empty() ? nullptr : value->find(entry);
  return document_->place(part != nullptr ? *part : *value);
}

}  // namespace exactq
