#include "host/model/jmt/what_if.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/document/scalars.hpp"
#include "host/model/jmt/mva.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

using Values = std::vector<double>;

constexpr double most_steps = 1000;

std::string number_text(double number) { return fmt::format("{:.12g}", number); }

std::string values_text(const Values& values) {
  const double step = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
  bool is_even = values.size() > 3 && step != 0;
  std::string list;
  for (std::size_t k = 0; k < values.size(); ++k) {
    is_even &= std::abs(values.front() + step * static_cast<double>(k) - values[k]) < 1e-9 * std::abs(step);
    list += (k == 0 ? "" : ",") + number_text(values[k]);
  }
  if (!is_even) return list;
  return fmt::format("{}:{}:{}", number_text(values.front()), number_text(values.back()), number_text(step));
}

std::string for_a_shell(const std::string& word) {
  const auto is_plain = [](char c) {
    return is_letter(c) || is_digit(c) || std::string_view("._=:,-+/").find(c) != std::string_view::npos;
  };
  if (std::ranges::all_of(word, is_plain)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

std::string key_part(const std::string& name) {
  return name.find_first_of("=,") == std::string::npos ? name : '"' + name + '"';
}

Values scaled(Values values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

/// The flags that vary a model. Each is empty if the model lacks what it would vary. A class of -1 means all
/// of them, and the values are then factors.
class Flags {
 public:
  explicit Flags(const Model& model) : model_(model) {}

  /// A model without classes answers to any name.
  [[nodiscard]] std::optional<int> find_class(std::string_view name) const {
    if (name.empty()) return -1;
    const auto found = std::ranges::find(model_.classes, name, &CustomerClass::name);
    if (found == model_.classes.end() && !model_.classes.empty()) return std::nullopt;
    return static_cast<int>(found - model_.classes.begin());
  }

  [[nodiscard]] const Queue* find_queue(std::string_view name) const {
    const auto found = std::ranges::find(model_.queues, name, &Queue::name);
    return found == model_.queues.end() ? nullptr : &*found;
  }

  /// The rate of a class, and the keys that give it. A key is empty if it cannot be set.
  [[nodiscard]] std::pair<double, std::vector<std::string>> arrivals_of(int c) const {
    double total = 0;
    std::vector<std::string> keys;
    const auto note = [&](const auto& part) {
      total += arrivals_at(model_, part, c);
      if (arrivals_at(model_, part, c) > 0) keys.push_back(key_part(part.name) + ".arrivals" + class_part(c));
    };
    std::ranges::for_each(model_.queues, note);
    std::ranges::for_each(model_.routers, note);
    for (const Source& source : model_.sources) {
      if (source.class_index != c) continue;
      total += source.modulation ? arrival_rate(source) : 1 / mean_time(source.service);
      keys.push_back(source.modulation || source.service.phases ? "" : key_part(source.name) + ".rate");
    }
    return {total, keys};
  }

  [[nodiscard]] std::string arrival_rates(int c, const Values& values) const {
    if (c < 0) return has_open_class(model_) ? sweep("arrival_scale", values) : "";
    const auto [total, keys] = arrivals_of(c);
    if (keys.empty()) return {};
    if (keys.size() == 1 && !keys[0].empty()) return sweep(keys[0], values);
    return sweep(class_key(c, "arrival_scale"), scaled(values, 1 / total));
  }

  [[nodiscard]] static double mean_time(const Service& service) { return stated_mean(service); }

  /// The values are factors on the mean time.
  [[nodiscard]] std::string service_times(const Queue& queue, int c, Values factors) const {
    if (c < 0 && model_.classes.empty()) c = 0;
    const bool is_stated = c >= 0 && !queue.service[c].phases && !queue.service[c].routes.empty();
    if (is_stated)
      return sweep(key_part(queue.name) + ".mean_time" + class_part(c),
                   scaled(factors, mean_time(queue.service[c])));
    if (!queue.speed.empty()) return {};
    for (double& factor : factors) factor = 1 / factor;
    return sweep(
        key_part(queue.name) + (c < 0 || model_.classes.empty() ? ".speed" : ".start_speed" + class_part(c)),
        factors);
  }

  [[nodiscard]] double population() const {
    double total = 0;
    for (int c = 0; c < class_count(model_); ++c) total += customers_of(model_, c);
    return total;
  }

  [[nodiscard]] std::string populations(int c, const Values& values) const {
    if (c >= 0) return is_open(model_, c) ? "" : sweep(class_key(c, "customers"), whole(values));
    return by_class(values, [&](int each, double factor) { return customers_of(model_, each) * factor; });
  }

  /// The values are the class's share of the customers.
  [[nodiscard]] std::string mixes(int c, const Values& shares) const {
    return by_class(shares, [&](int each, double share) {
      const double own = std::round(share * population());
      return each == c ? own : population() - own;
    });
  }

  [[nodiscard]] static std::string whole_numbers(const Queue& queue, std::string_view key,
                                                 const Values& values) {
    return sweep(fmt::format("{}.{}", key_part(queue.name), key), whole(values));
  }

 private:
  static std::string sweep(const std::string& key, const Values& values) {
    return "`setting` " + for_a_shell(key + "=" + values_text(values));
  }

  static Values whole(Values values) {
    for (double& value : values) value = std::round(value);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
  }

  [[nodiscard]] std::string class_part(int c) const {
    return model_.classes.empty() ? "" : "." + key_part(model_.classes[c].name);
  }

  [[nodiscard]] std::string class_key(int c, const std::string& key) const {
    return model_.classes.empty() ? key : key_part(model_.classes[c].name) + "." + key;
  }

  /// Keys can only sweep together if they take the same values.
  template <typename Customers>
  [[nodiscard]] std::string by_class(const Values& values, const Customers& customers) const {
    std::string keys;
    std::vector<Values> columns;
    std::string first;
    std::string last;
    for (int c = 0; c < class_count(model_); ++c) {
      if (is_open(model_, c) || customers_of(model_, c) == 0) continue;
      Values& column = columns.emplace_back();
      for (const double value : values) column.push_back(std::round(customers(c, value)));
      const std::string key = class_key(c, "customers");
      keys += (keys.empty() ? "" : ",") + key;
      first += " `settings` " + for_a_shell(key + "=" + number_text(column.front()));
      last += " `settings` " + for_a_shell(key + "=" + number_text(column.back()));
    }
    if (columns.empty()) return {};
    if (std::ranges::count(columns, columns[0]) == std::ssize(columns)) return sweep(keys, whole(columns[0]));
    return "a run for each point, from" + first + " to" + last;
  }

  const Model& model_;
};

std::string flags_for_simulation(pugi::xml_node analysis, const Model& model) {
  const Flags flags(model);
  const auto field = [&](const char* name) {
    return attribute(analysis.find_child_by_attribute("name", name), "value");
  };
  const std::string_view type = java_class(analysis);
  const bool is_for_all = field("Is single class") == "false";
  const std::optional<int> c = flags.find_class(is_for_all ? "" : field("Class"));
  const Queue* queue = flags.find_queue(field("Station"));
  const std::optional<double> to = parse_number(field("To"));
  const double steps = std::min(most_steps, parse_number(field("Steps")).value_or(0));
  if (!c || !to || !(steps >= 2)) return {};
  // Older files start from the model's own value.
  const auto from = [&](double own) {
    const double first = parse_number(field("From")).value_or(own);
    Values values;
    for (int k = 0; k < static_cast<int>(steps); ++k)
      values.push_back(first + (*to - first) * k / (std::floor(steps) - 1));
    return values;
  };
  if (type.starts_with("ArrivalRate"))
    return flags.arrival_rates(*c, *c < 0 ? scaled(from(100), 0.01) : from(flags.arrivals_of(*c).first));
  if (type.starts_with("PopulationMix")) return flags.mixes(*c, from(1 / flags.population()));
  if (type.starts_with("NumberOfCustomer")) {
    Values totals = from(flags.population());
    if (*c < 0) return flags.populations(*c, scaled(totals, 1 / flags.population()));
    for (double& total : totals)
      total = std::floor(total + 1e-9) - flags.population() + customers_of(model, *c);
    return flags.populations(*c, totals);
  }
  if (queue == nullptr) return {};
  if (type.starts_with("NumberOfServers"))
    return Flags::whole_numbers(*queue, "servers", from(queue->servers));
  if (type.starts_with("TotalStationCapacity"))
    return Flags::whole_numbers(*queue, "capacity", from(queue->capacity));
  if (!type.starts_with("ServiceTimes")) return {};
  const double mean = *c < 0 ? 100 : Flags::mean_time(queue->service[*c]);
  return flags.service_times(*queue, *c, scaled(from(mean), 1 / mean));
}

std::string flags_for_mva(const XmlFile& file, pugi::xml_node analysis, const Model& model) {
  const Flags flags(model);
  const std::string_view type = attribute(analysis, "type");
  const std::optional<int> c = flags.find_class(attribute(analysis, "className"));
  const Values values = numbers_in(file, attribute(analysis, "values"), analysis);
  if (!c || values.empty() || values.size() > static_cast<std::size_t>(most_steps)) return {};
  if (type == "Arrival Rates") return flags.arrival_rates(*c, values);
  if (type == "Customer Numbers") return flags.populations(*c, values);
  if (type == "Population Mix") return flags.mixes(*c, values);
  const Queue* queue = flags.find_queue(attribute(analysis, "stationName"));
  if (type != "Service Demands" || queue == nullptr) return {};
  if (*c < 0) return flags.service_times(*queue, *c, values);
  const double demand =
      Flags::mean_time(queue->service[*c]) * mva_visits(file, queue->name, attribute(analysis, "className"));
  return flags.service_times(*queue, *c, scaled(values, 1 / demand));
}

}  // namespace

void describe_what_if(const XmlFile& file, const Model& model, std::vector<std::string>& warnings) {
  const pugi::xml_node parametric = file.root().child("jmodel").child("parametric");
  const pugi::xml_node analysis =
      attribute(parametric, "enabled") == "true" ? parametric : file.root().child("whatIf");
  // Another seed gives JMT's answer again.
  if (analysis.empty() || java_class(analysis).starts_with("Seed")) return;
  const std::string flags =
      analysis == parametric ? flags_for_simulation(analysis, model) : flags_for_mva(file, analysis, model);
  add_warning(
      warnings,
      file.place(analysis) + ": " +
          (flags.empty() ? "the what-if analysis is left out; use `setting` to vary a value"
                         : "the model is read as it was saved; for its what-if analysis, use " + flags));
}

}  // namespace exactq::jmt
