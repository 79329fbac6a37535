#include "host/runs/goal.hpp"

#include <cmath>

#include "host/model/document/scalars.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/runs/named_figures.hpp"
#include "host/statistics/intervals.hpp"

namespace exactq {

Goal::Goal(const std::string& target, const Model& model, const std::vector<Query>& queries) {
  const std::string place = "`target` " + in_quotes(target);
  std::string text = target;
  for (const auto& [pasted, typed] : {std::pair<std::string_view, std::string_view>("≥", ">="), {"≤", "<="}})
    if (const size_t at = text.rfind(pasted); at != std::string::npos) text.replace(at, pasted.size(), typed);
  const size_t sign = text.find_last_of("<>");
  if (sign == std::string::npos) refuse(place, "it needs <, <=, > or >=; write it like '>= 0.8'");
  search_.metric = trimmed(std::string_view(text).substr(0, sign));
  search_.relation = text.substr(sign, text[sign + 1] == '=' ? 2 : 1);
  std::string_view number = trimmed(std::string_view(text).substr(sign + search_.relation.size()));
  const bool percent = number.ends_with('%');
  number.remove_suffix(size_t{percent});
  search_.level = parse_number(trimmed(number)).value_or(NAN) / (percent ? 100 : 1);
  if (!std::isfinite(search_.level)) refuse(place, "it must end with a number; write it like '>= 0.8'");

  if (!search_.metric.empty()) {
    if (count_figures(model, search_.metric, "target") > 1)
      refuse(place, "several nodes have that metric; name one, as in {}.length",
             printable(model.queues[0].name));
  } else if (queries.empty()) {
    refuse(place, "there is no query for it; add one with `queries`, or name a metric, as in '{}.length < 5'",
           printable(model.queues[0].name));
  } else if (queries[0].kind == QueryKind::probability && (search_.level < 0 || search_.level > 1)) {
    refuse(place, "the first query is a probability; give a level from 0 to 1, or a percentage such as 80%");
  }
}

Interval Goal::figure(const Estimate& estimate) const {
  if (search_.metric.empty()) return estimate.estimates.at(0).interval;
  const std::vector<NamedInterval> found = figures_named(estimate, search_.metric);
  return found.empty() ? Interval{NAN, NAN, NAN} : found[0].interval;
}

bool Goal::meets(double value) const {
  // A solution that equals the level may differ from it by rounding.
  if (std::abs(value - search_.level) <= 1e-12 * std::abs(search_.level)) return search_.relation.size() == 2;
  return search_.relation[0] == '<' ? value < search_.level : value > search_.level;
}

bool Goal::is_met(const Estimate& estimate) const { return meets(figure(estimate).value); }

bool Goal::is_decided(const Estimate& estimate, double widening) const {
  const auto [value, low, high] = figure(estimate);
  if (estimate.guarantee == Guarantee::solved) return true;
  if (std::isnan(value) || (estimate.samples < enough_replicas && low != high)) return false;
  const auto doubts = [](const std::string& note) { return note.find("be trusted") != std::string::npos; };
  if (search_.metric.empty() ? doubts(estimate.estimates[0].note)
                             : std::ranges::any_of(estimate.notes, doubts))
    return false;
  return meets(value - widening * (value - low)) == meets(value + widening * (high - value));
}

}  // namespace exactq
