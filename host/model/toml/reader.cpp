#include "host/model/toml/reader.hpp"

#include "host/model/text/messages.hpp"
#include "host/model/toml/advice.hpp"
#include "host/model/toml/letters.hpp"
#include "host/model/toml/library.hpp"
#include "host/model/toml/screen.hpp"

namespace exactq {
namespace {

Value to_value(const toml::node& node) {
  const int line = static_cast<int>(node.source().begin.line);
  if (const auto* integer = node.as_integer()) return Value::of(static_cast<double>(integer->get()), line);
  if (const auto* real = node.as_floating_point()) return Value::of(real->get(), line);
  if (const auto* text = node.as_string()) return Value::of(text->get(), line);
  Value value = Value::empty(Value::Kind::other, line);
  if (const auto* table = node.as_table()) {
    value.kind = Value::Kind::table;
    value.items.reserve(table->size());
    for (const auto& [key, item] : *table) value.add(key.str(), to_value(item));
  } else if (const auto* list = node.as_array()) {
    value.kind = Value::Kind::list;
    value.items.reserve(list->size());
    for (const toml::node& item : *list) value.items.push_back(to_value(item));
  } else {
    value.text = node.is_boolean() ? "a truth value" : "a date or time";
  }
  return value;
}

Value parse(std::string_view text, const PlaceOfLine& place_of) {
  screen_toml(text, place_of);
  const SafeLetters safe(text);
  toml::impl::comparisons_left = 1'000'000'000;
  try {
    return to_value(toml::parse(safe.text()));
  } catch (const toml::parse_error& error) {
    const int line = static_cast<int>(error.source().begin.line);
    throw_input_error(place_of(line), explain_syntax_error(text, line, safe.restored(error.description())));
  }
}

}  // namespace

Value read_toml(std::string_view text, const std::string& source) {
  return parse(text, [&](int line) { return where(source, line); });
}

Value read_toml_value(std::string_view text, const std::string& place) {
  Value table = parse(fmt::format("value = {}", text), [&](int) { return place; });
  if (table.items.size() != 1) refuse(place, "this is more than one value; give each a setting of its own");
  return std::move(table.items.front());
}

}  // namespace exactq
