#include "host/model/settings/settings.hpp"

#include <algorithm>
#include <span>

#include "host/model/checks/limits.hpp"
#include "host/model/document/scalars.hpp"
#include "host/model/document/schema.hpp"
#include "host/model/document/vocabulary.hpp"
#include "host/model/text/encoding.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/reader.hpp"

namespace exactq {
namespace {

using Parts = std::span<const std::string>;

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
    if (path_.size() == 1) return set_top_key();
    // Names may hold dots, so try every end of the name, the longest first.
    for (std::size_t length = path_.size() - 1; length > 0; --length) {
      const Parts path(path_);
      const std::string key = folded(path[length]);
      for (const std::string_view section : sections) {
        if (key == "name" || std::ranges::count(keys_of(section), key) == 0) continue;
        if (Value* table = find_table(section, joined(path.first(length)))) {
          return set_key(*table, section, key, path.subspan(length + 1));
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
               advice_on_key(key, section, keys));
      }
    }
    std::vector<std::string> names;
    for (const std::string_view section : sections) {
      for (std::string& name : document_.names(section)) names.push_back(std::move(name));
    }
    const std::string name = joined(Parts(path_).first(name_length));
    refuse(place_, "nothing in the model is named {}; {}", in_quotes(name), advice_on_name(name, names));
  }

  /// Shells strip quotes, so a word needs none, and neither do the names in a list, unless lists nest.
  [[nodiscard]] Value value(bool is_list = false) const {
    Value result = Value::of(value_text_);
    if (is_list ? value_text_.starts_with('[') && value_text_.find_first_of("\"'") != std::string::npos &&
                      value_text_.find('[', 1) != std::string::npos
                : value_text_.front() == '{' || is_quote(value_text_.front())) {
      result = read_toml_value(value_text_, place_);
    } else if (is_list) {
      std::string_view text = value_text_;
      if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
      result = Value::empty(Value::Kind::list);
      while (!trimmed(text).empty()) {
        result.items.push_back(Value::of(take_part(text, ",")));
        if (!text.empty()) text.remove_prefix(1);
      }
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

  void set_top_key() {
    const std::string key = folded(path_.front());
    const std::vector<std::string> keys{"customers", "reference", "arrival_scale"};
    if (std::ranges::count(keys, key) == 0) {
      refuse(place_, "unknown setting {}; {}", in_quotes(path_.front()),
             near_spelling(key, keys).empty() ? "write customers=N, or NAME.KEY=VALUE as in cpu.rate=3"
                                              : did_you_mean(key, keys));
    }
    replace(document_.root, key, value());
  }

  void set_key(Value& table, std::string_view section, const std::string& key, Parts rest) {
    const bool has_classes = section != "source" && !document_.tables("class").empty();
    if (rest.empty()) {
      set_whole(table, key);
    } else if (has_classes && varies_by_class(section, key)) {
      set_for_class(table, key, joined(rest));
    } else if (key == "route" || key == "negative_route") {
      has_classes ? set_class_route(table_at(table, key), rest) : set_destination(table_at(table, key), rest);
    } else {
      refuse(place_, "`{}` has no parts in this model; remove {}", key, in_quotes("." + joined(rest)));
    }
  }

  static bool varies_by_class(std::string_view section, std::string_view key) {
    return (section == "region" && key == "when_full") ||
           is_one_of(key, {"rate", "mean_time", "scv", "phases", "distribution", "patience", "arrivals",
                           "weights", "start_speed", "limits", "quorum"});
  }

  [[nodiscard]] bool takes_plain_list(std::string_view key) const {
    return is_one_of(key,
                     {"to", "priority", "queues", "speed", "start_speed", "tasks", "classes", "forks"}) &&
           !(key == "start_speed" && value_text_.starts_with('{'));
  }

  /// The keys that say the same thing in another way, and so must go.
  static std::vector<std::string_view> displaced_by(std::string_view key, const Value& given) {
    if (key == "rate") return {"mean_time"};
    if (key == "mean_time") return {"rate"};
    if (is_none(given)) return {};
    if (key == "phases") return {"rate", "mean_time", "scv", "distribution", "modulation"};
    if (key == "modulation") return {"rate", "mean_time", "scv", "distribution", "phases"};
    return {};
  }

  void set_whole(Value& table, const std::string& key) {
    Value given = value(takes_plain_list(key));
    if ((key == "rate" || key == "mean_time") && !is_by_class(given)) check_has_no_matrix(table, key);
    for (const std::string_view other : displaced_by(key, given)) table.erase(other);
    replace(table, key, std::move(given));
  }

  /// Replacing a matrix by a rate would change the law's shape too, unnoticed in a sweep of the rate.
  void check_has_no_matrix(const Value& table, const std::string& key) const {
    for (const std::string_view matrix : {"phases", "modulation"}) {
      const Value* law = table.find(matrix);
      if (law == nullptr || is_none(*law)) continue;
      refuse(place_, "{0} has `{1}` in place of `{2}`; set those, or first remove them with {3}.{1}=none",
             in_quotes(table.find("name")->text), matrix, key, printable(table.find("name")->text));
    }
  }

  /// The other classes keep what they had, in whatever form.
  void set_for_class(Value& table, const std::string& key, const std::string& class_name) {
    Value given = value(takes_plain_list(key));
    for (const std::string_view other : displaced_by(key, given)) {
      Value* values = table.find(other);
      if (values != nullptr && is_by_class(*values)) values->erase(class_name);
    }
    if (Value* common = table.find(key); common != nullptr && !is_by_class(*common)) {
      Value values = origin_;
      values.add("", std::move(*common)).is_fallback = true;
      replace(table, key, std::move(values));
    }
    replace(table_at(table, key), class_name, std::move(given));
  }

  /// `rest` is a class and perhaps a destination.
  void set_class_route(Value& route, Parts rest) {
    for (std::size_t length = rest.size(); length > 0; --length) {
      const std::string class_name = joined(rest.first(length));
      if (find_table("class", class_name) == nullptr) continue;
      if (length == rest.size()) break;
      return set_destination(table_at(route, class_name), rest.subspan(length));
    }
    replace(route, joined(rest), value());
  }

  /// `rest` is a destination and perhaps the class that customers turn into.
  void set_destination(Value& route, Parts rest) {
    const bool is_one_name = std::ranges::any_of(
        sections, [&](std::string_view section) { return find_table(section, joined(rest)) != nullptr; });
    for (std::size_t length = rest.size() - 1; length > 0 && !is_one_name; --length) {
      const std::string class_name = joined(rest.subspan(length));
      if (find_table("class", class_name) == nullptr) continue;
      return replace(table_at(route, joined(rest.first(length))), class_name, value());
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
