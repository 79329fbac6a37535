#include "host/output/measures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/output/table.hpp"

namespace exactq {

std::string query_label(const Query& query) {
  return fmt::format("{}({})", query.kind == QueryKind::probability ? "P" : keyword(query.kind),
                     printable(query.expression));
}

std::string replicas_text(const Estimate& estimate) {
  // With a stand-in law, a sample is exact only for another model.
  const char* noun = estimate.run.lag                         ? "signed sample"
                     : estimate.run.warm_up                   ? "replica"
                     : estimate.guarantee == Guarantee::exact ? "exact sample"
                                                              : "sample";
  return fmt::format("{} {}{}", grouped(estimate.samples), noun, estimate.samples == 1 ? "" : "s");
}

std::vector<const SweepPoint*> answered(const Sweep& sweep) {
  std::vector<const SweepPoint*> points;
  for (const SweepPoint& point : sweep.points)
    if (point.estimate.error.empty()) points.push_back(&point);
  return points;
}

const Estimate& weakest_of(const Sweep& sweep) {
  return std::ranges::max(answered(sweep), {},
                          [](const SweepPoint* point) { return point->estimate.guarantee; })
      ->estimate;
}

std::vector<Remark> remarks_on(const Sweep& sweep,
                               const std::function<std::vector<std::string>(const Estimate&)>& said_of) {
  const std::vector<const SweepPoint*> points = answered(sweep);
  std::vector<Remark> remarks;
  std::map<std::string, std::vector<size_t>> places;
  for (size_t index = 0; index < points.size(); ++index) {
    for (const std::string& text : said_of(points[index]->estimate)) {
      if (!places.contains(text)) remarks.push_back({text, ""});
      places[text].push_back(index);
    }
  }
  for (Remark& remark : remarks) {
    const std::vector<size_t>& at = places[remark.text];
    if (at.size() == points.size()) continue;
    std::vector<std::string> values;
    values.reserve(at.size());
    for (const size_t index : at) values.push_back(points[index]->value);
    remark.where = at.size() > 4 && at.back() - at.front() + 1 == at.size()
                       ? fmt::format("at {}={} to {}", sweep.key, values.front(), values.back())
                       : fmt::format("at {}={}", sweep.key, fmt::join(values, ","));
  }
  return remarks;
}

std::vector<std::string> caveats_of(const Sweep& sweep) {
  std::vector<std::string> caveats;
  for (const auto& [text, where] : remarks_on(sweep, &Estimate::caveats))
    caveats.push_back(where.empty() ? text : fmt::format("{}, {}", where, text));
  return caveats;
}

std::vector<std::string> failures_of(const Sweep& sweep) {
  const auto wording = [&](size_t index) {
    std::string words = sweep.points[index].estimate.error;
    std::erase_if(words, [](char c) { return is_digit(c) || c == '.'; });
    return words;
  };
  std::vector<std::string> failures;
  for (size_t first = 0, last = 0; first < sweep.points.size(); first = ++last) {
    if (sweep.points[first].estimate.error.empty()) continue;
    while (last + 1 < sweep.points.size() && wording(last + 1) == wording(first)) ++last;
    // The one next to those that have an answer says how near it came.
    const SweepPoint& shown = sweep.points[first == 0 ? last : first];
    failures.push_back(
        fmt::format("at {}={}{}: {}", sweep.key, sweep.points[first].value,
                    first == last ? "" : fmt::format(" to {}; at {}", sweep.points[last].value, shown.value),
                    shown.estimate.error));
  }
  return failures;
}

std::string target_text(const Sweep& sweep) {
  const Search& search = sweep.search.value();
  return fmt::format(
      "{} {} {:.12g}",
      search.metric.empty() ? query_label(weakest_of(sweep).estimates.at(0).query) : search.metric,
      search.relation, search.level);
}

std::string finding_text(const Sweep& sweep) {
  const Search& search = sweep.search.value();
  std::string text = search.found
                         ? fmt::format("{} first at {}={}", target_text(sweep), sweep.key, *search.found)
                         : fmt::format("{} at none of the values", target_text(sweep));
  if (!search.certain)
    text += sweep.interrupted ? ", as far as the search had come"
                              : "; but the intervals do not decide it, and a longer run may";
  return text;
}

const char* keyword(StopReason reason) {
  return std::array{"samples", "relative_error", "time", "interrupted", "solved", "target"}.at(
      size_t(reason));
}

const char* keyword(Guarantee guarantee) {
  return std::array{"solved", "exact", "unbiased", "approximate"}.at(size_t(guarantee));
}

const char* keyword(NetworkKind kind) { return std::array{"closed", "open", "multiclass"}.at(size_t(kind)); }

}  // namespace exactq
