#include "host/output/svg/tails.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/model/document/scalars.hpp"
#include "host/model/text/text.hpp"
#include "host/output/measures.hpp"

namespace exactq::svg {

std::vector<Series> tails_among(const std::vector<QueryEstimate>& queries) {
  std::vector<Series> all;
  for (const QueryEstimate& found : queries) {
    const std::string& text = found.query.expression;
    const std::size_t sign = text.rfind('>');
    if (found.query.kind != QueryKind::probability || sign == std::string::npos) continue;
    const std::string relation = text.substr(sign, text[sign + 1] == '=' ? 2 : 1);
    const std::optional<double> level =
        parse_number(trimmed(std::string_view(text).substr(sign + relation.size())));
    if (!level) continue;
    const std::string title =
        fmt::format("P({} {} x)", trimmed(std::string_view(text).substr(0, sign)), relation);
    auto series = std::ranges::find(all, title, &Series::title);
    if (series == all.end()) series = all.insert(series, {title, "x", {}, true, true});
    series->marks.push_back({fmt::format("{}", *level), found.interval, trust_of(found)});
  }
  std::erase_if(all, [](const Series& series) { return series.marks.size() < 2; });
  return all;
}

Series tail_of(const QueueEstimate& queue) {
  Series series = {fmt::format("P({} >= x)", queue.name), "x", {}, true, true};
  const std::vector<Bin> bins = bins_of(queue);
  Interval sum;
  // Lengths that were seldom seen share the allowance for what no replica saw, and a tail that holds a
  // well-seen length needs none. Their own spread is at most their value.
  double unseen = 0;
  bool well_seen = false;
  for (auto bin = bins.rbegin(); bin != bins.rend(); ++bin) {
    const auto [value, low, high] = bin->probability;
    const bool seldom = high > 2 * value;
    well_seen |= !seldom && value > 0;
    unseen = well_seen ? 0 : std::max(unseen, high);
    sum = {sum.value + value, sum.low + low, sum.high + (seldom ? 3 * value : high)};
    // Of the levels that nothing reached, the lowest says all.
    if (sum.value == 0) series.marks.clear();
    const Interval tail = {std::min(sum.value, 1.0), std::min(sum.low, 1.0),
                           std::min(sum.high + unseen, 1.0)};
    if (tail.high > 0) series.marks.push_back({std::to_string(bin->first), tail, trust_of(tail)});
  }
  // The first bin may span most of the axis.
  if (!queue.bins.empty() && series.marks.size() > 2) series.marks.pop_back();
  if (series.marks.empty()) series.marks.push_back({"0", {}});
  return series;
}

}  // namespace exactq::svg

bool exactq::has_tails(const Estimate& estimate) { return !svg::tails_among(estimate.estimates).empty(); }
