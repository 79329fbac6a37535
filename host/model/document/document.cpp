#include "host/model/document/document.hpp"

#include <algorithm>
#include <utility>

#include "host/model/text/messages.hpp"

namespace exactq {

Value Value::of(double content, int at_line) {
  Value value = empty(Kind::number, at_line);
  value.number = content;
  return value;
}

Value Value::of(std::string_view content, int at_line) {
  Value value = empty(Kind::text, at_line);
  value.text = content;
  return value;
}

Value Value::empty(Kind container, int at_line) {
  Value value;
  value.kind = container;
  value.line = at_line;
  return value;
}

const Value* Value::find(std::string_view wanted) const {
  const auto found = std::ranges::find(items, wanted, &Value::key);
  return found == items.end() ? nullptr : &*found;
}

Value* Value::find(std::string_view wanted) { return const_cast<Value*>(std::as_const(*this).find(wanted)); }

Value& Value::add(std::string_view new_key, Value value) {
  value.key = new_key;
  return items.emplace_back(std::move(value));
}

void Value::erase(std::string_view unwanted) {
  std::erase_if(items, [&](const Value& item) { return item.key == unwanted; });
}

bool is_by_class(const Value& value) {
  return value.kind == Value::Kind::table &&
         (value.key == "start_speed" ||
          std::ranges::count(value.items, Value::Kind::list, &Value::kind) == 0);
}

std::string Document::place(const Value& value) const {
  if (value.setting < 0) return where(source, value.line);
  return fmt::format("{}: `settings` {}", source, printable(settings[value.setting]));
}

std::span<const Value> Document::tables(std::string_view section) const {
  const Value* list = root.find(section);
  return list != nullptr ? std::span(list->items) : std::span<const Value>();
}

std::vector<std::string> Document::names(std::string_view section) const {
  std::vector<std::string> result;
  for (const Value& table : tables(section)) result.push_back(table.find("name")->text);
  return result;
}

}  // namespace exactq
