#include "host/model/settings/settings.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "host/model/checks/limits.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/document/schema.hpp"
#include "host/model/text/encoding.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/reader.hpp"

namespace exactq {
namespace {

using Parts = std::span<const std::string>;

constexpr std::array<std::string_view, 3> sections{"queue", "router", "class"};

std::string joined(Parts parts) {
  std::string name = parts.front();
  for (const std::string& part : parts.subspan(1)) (name += '.') += part;
  return std::string(trimmed(name));
}

bool is_quote(char c) { return c == '"' || c == '\''; }

/// Removes from `text` and returns what precedes the first of `stops` outside quotes.
std::string take_part(std::string_view& text, std::string_view stops) {
  const std::string_view rest = trimmed(text);
  const std::size_t close = !rest.empty() && is_quote(rest[0]) ? rest.find(rest[0], 1) : std::string::npos;
  if (close != std::string::npos) {
    const std::string_view after = trimmed(rest.substr(close + 1));
    if (after.empty() || stops.find(after[0]) != std::string::npos) {
      text = after;
      return std::string(rest.substr(1, close - 1));
    }
  }
  std::string part(text.substr(0, text.find_first_of(stops)));
  text.remove_prefix(part.size());
  return part;
}

/// Records that a setting gave the value and all within it, so that messages blame the setting.
void mark(Value& value, int setting) {
  value.setting = setting;
  for (Value& item : value.items) mark(item, setting);
}

/// One KEY=VALUE. The key is split at its dots into a path: a name, a key of its table, and perhaps a class
/// or a destination.
class Setting {
 public:
  /// Takes the last of the document's settings.
  explicit Setting(Document& document) : document_(document) {
    origin_.setting = static_cast<int>(document.settings.size()) - 1;
    place_ = document.place(origin_);
    std::string_view text = document.settings.back();
    for (char separator = '.'; separator == '.'; text.remove_prefix(1)) {
      path_.push_back(take_part(text, ".="));
      if (text.empty()) refuse(place_, "a setting is KEY=VALUE; write it like cpu.rate=3 or customers=20");
      if (path_.size() > limits::name_bytes) refuse(place_, "the key has too many parts; write NAME.KEY");
      separator = text.front();
    }
    value_text_ = trimmed(text);
    if (value_text_.empty()) refuse(place_, "the value is missing; write it after the =");
  }

  void apply() {
    if (path_.size() == 1) return set_customers();
    // Names may hold dots, so try every end of the name, the longest first.
    for (std::size_t length = path_.size() - 1; length > 0; --length) {
      const Parts path(path_);
      const std::string key = folded(path[length]);
      for (const std::string_view section : sections) {
        if (key == "name" || std::ranges::count(keys_of(section), key) == 0) continue;
        if (Value* table = find_table(section, joined(path.first(length)))) {
          return set_key(*table, key, path.subspan(length + 1));
        }
      }
    }
    refuse_path();
  }

 private:
  Value* find_table(std::string_view section, const std::string& name) {
    Value* list = document_.root.find(section);
    if (list == nullptr) return nullptr;
    const auto found = std::ranges::find_if(
        list->items, [&](const Value& table) { return table.find("name")->text == name; });
    return found == list->items.end() ? nullptr : &*found;
  }

  [[noreturn]] void refuse_path() {
    std::size_t name_length = path_.size() - 1;
    for (std::size_t length = path_.size() - 1; length > 0; --length) {
      const std::string name = joined(Parts(path_).first(length));
      const std::string key = folded(path_[length]);
      if (std::ranges::count(keys_of("queue"), key) > 0) name_length = length;
      for (const std::string_view section : sections) {
        if (find_table(section, name) == nullptr) continue;
        if (key == "name") refuse(place_, "a setting cannot change a name; edit the file");
        std::vector<std::string> keys = keys_of(section);
        std::erase(keys, "name");
        refuse(place_, "unknown key {} of {} {}; {}", in_quotes(path_[length]), section, in_quotes(name),
               did_you_mean(key, keys));
      }
    }
    std::vector<std::string> names;
    for (const std::string_view section : sections) {
      for (std::string& name : document_.names(section)) names.push_back(std::move(name));
    }
    const std::string name = joined(Parts(path_).first(name_length));
    refuse(place_, "unknown queue, router or class {}; {}", in_quotes(name), did_you_mean(name, names));
  }

  /// Shells strip quotes, so a word needs none, and neither do the names in a list.
  [[nodiscard]] Value value(bool is_list = false) const {
    Value result = Value::of(value_text_);
    if (is_list) {
      std::string_view text = value_text_;
      if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
      result = Value::empty(Value::Kind::list);
      while (!trimmed(text).empty()) {
        result.items.push_back(Value::of(take_part(text, ",")));
        if (!text.empty()) text.remove_prefix(1);
      }
    } else if (value_text_.front() == '{' || is_quote(value_text_.front())) {
      result = read_toml_value(value_text_, place_);
    }
    mark(result, origin_.setting);
    return result;
  }

  static void replace(Value& table, std::string_view key, Value replacement) {
    table.erase(key);
    table.add(key, std::move(replacement));
  }

  /// The table under `key`, made if there is none.
  Value& table_at(Value& parent, std::string_view key) const {
    Value* table = parent.find(key);
    if (table == nullptr) return parent.add(key, origin_);
    if (table->kind != Value::Kind::table) {
      refuse(place_, "{} is {} in the model, not a table; set the whole of it", printable(key),
             describe(*table));
    }
    table->setting = origin_.setting;
    return *table;
  }

  void set_customers() {
    if (folded(path_.front()) != "customers") {
      refuse(place_, "unknown setting {}; did you mean \"customers\", or NAME.KEY as in cpu.rate?",
             in_quotes(path_.front()));
    }
    replace(document_.root, "customers", value());
  }

  void set_key(Value& table, const std::string& key, Parts rest) {
    const bool is_rate = key == "rate" || key == "mean_time";
    if (rest.empty()) {
      if (is_rate) table.erase(key == "rate" ? "mean_time" : "rate");
      replace(table, key, value(key == "to" || key == "priority"));
    } else if (is_rate && !document_.tables("class").empty()) {
      set_class_rate(table, key, joined(rest));
    } else if (key == "route" || key == "negative_route") {
      set_route_entry(table_at(table, key), rest);
    } else {
      refuse(place_, "`{}` has no parts in this model; remove {}", key, in_quotes("." + joined(rest)));
    }
  }

  /// Leaves the queue with a rate for each class, whatever form it had.
  void set_class_rate(Value& queue, const std::string& key, const std::string& class_name) {
    Value rates = origin_;
    for (const std::string_view old_key : {"rate", "mean_time"}) {
      const Value* old = queue.find(old_key);
      if (old == nullptr) continue;
      const auto keep = [&](const std::string& name, const Value& rate) {
        rates.add(name, Value::of(read_rate(document_, rate, old_key), rate.line)).setting = rate.setting;
      };
      if (old->kind == Value::Kind::table) {
        for (const Value& rate : old->items) keep(rate.key, rate);
      } else {
        for (const std::string& name : document_.names("class")) keep(name, *old);
      }
    }
    Value rate = Value::of(read_rate(document_, value(), key));
    mark(rate, origin_.setting);
    replace(rates, class_name, std::move(rate));
    queue.erase("mean_time");
    replace(queue, "rate", std::move(rates));
  }

  /// `rest` is a destination or, with classes, a class and perhaps a destination.
  void set_route_entry(Value& route, Parts rest) {
    for (std::size_t length = rest.size(); length > 0; --length) {
      const std::string class_name = joined(rest.first(length));
      if (find_table("class", class_name) == nullptr) continue;
      if (length == rest.size()) break;
      return replace(table_at(route, class_name), joined(rest.subspan(length)), value());
    }
    replace(route, joined(rest), value());
  }

  Document& document_;
  Value origin_;  ///< An empty table marked as coming from this setting.
  std::string place_;
  std::vector<std::string> path_;
  std::string_view value_text_;
};

}  // namespace

void apply_setting(Document& document, const std::string& setting) {
  if (!is_utf8(setting)) {
    refuse(document.source, "setting {} is not UTF-8; check the terminal's encoding",
           document.settings.size() + 1);
  }
  document.settings.push_back(setting);
  Setting(document).apply();
}

}  // namespace exactq
