#include <fmt/core.h>

#include <algorithm>

#include <exactq/report.hpp>

#include "host/model/text/messages.hpp"
#include "host/output/measures.hpp"
#include "host/output/table.hpp"

namespace exactq {
namespace {

const char* stop_text(StopReason reason) {
  switch (reason) {
    case StopReason::samples: return "the number of samples";
    case StopReason::relative_error: return "the relative error";
    case StopReason::time: return "the time";
    case StopReason::solved: return "its solution";
    default: return "an interrupt";
  }
}

const char* guarantee_text(Guarantee guarantee) {
  return guarantee == Guarantee::solved
             ? "Guarantee: solved. Nothing was sampled, so there is no sampling error.\n"
             : "Guarantee: exact. Every replica starts from an exact sample, so there is no warm-up bias.\n";
}

std::string query_label(const Query& query) {
  return fmt::format("{}({})", query.kind == QueryKind::mean ? "mean" : "P", printable(query.expression));
}

Row metric_header(Row header) {
  for (auto [metric, interval] : measures(QueueEstimate{})) {
    std::ranges::replace(metric, '_', ' ');
    header.push_back(metric);
  }
  return header;
}

/// Each row starts with the cells of `lead`.
void add_metric_rows(const Estimate& estimate, const Row& lead, std::vector<Row>& rows) {
  const auto add = [&](const std::string& name, const Measures& all) {
    Row& row = rows.emplace_back(lead);
    row.push_back(name);
    for (const auto& [metric, interval] : all) row.push_back(interval_text(interval));
  };
  for (const QueueEstimate& queue : estimate.queues) {
    add(queue.name, measures(queue));
    for (const ClassEstimate& part : queue.classes) add(queue.name + "." + part.name, measures(part));
  }
  for (const RouterEstimate& router : estimate.routers) {
    add(router.name, {});
    rows.back().resize(metric_header(lead).size());
    rows.back().push_back(interval_text(router.loss_rate));
  }
}

std::string distribution_text(const Estimate& estimate, const std::string& where) {
  std::string text;
  for (const QueueEstimate& queue : estimate.queues) {
    if (queue.distribution.empty()) continue;
    std::vector<Row> rows = {{queue.name + where, "probability"}};
    for (size_t length = 0; length < queue.distribution.size(); ++length)
      rows.push_back({fmt::format("{}{}", length, length + 1 == queue.distribution.size() ? " or more" : ""),
                      interval_text(queue.distribution[length])});
    text += "\n" + table_text(rows);
  }
  return text;
}

std::string notes_text(const Estimate& estimate, const std::string& where) {
  std::string text;
  for (const QueryEstimate& found : estimate.estimates)
    if (!found.note.empty()) text += fmt::format("{}{}: {}.\n", query_label(found.query), where, found.note);
  return text;
}

std::string remarks_text(const Estimate& estimate, const std::string& where) {
  std::string text;
  for (const std::string& note : estimate.notes) text += fmt::format("Note{}: {}.\n", where, note);
  return text;
}

std::string work_text(const Estimate& estimate) {
  if (estimate.states)
    return fmt::format("The balance of {} states, found in {} s.\n", grouped(*estimate.states),
                       rounded(estimate.seconds, 2));
  const std::string text = fmt::format(
      "{:.10g}% intervals from {} exact sample{}{}.\nMethod {}", 100 * estimate.confidence,
      grouped(estimate.samples), estimate.samples == 1 ? "" : "s",
      estimate.window == 0 ? "" : fmt::format(", each followed for {} events", grouped(estimate.window)),
      run_text(estimate.run));
  if (estimate.run.device == "merged") return text + (estimate.gaps.empty() ? ".\n" : ", with gaps.\n");
  return text + fmt::format("; stopped by {} after {} s.\n", stop_text(estimate.stopped_by),
                            rounded(estimate.seconds, 2));
}

}  // namespace

std::string to_text(const Estimate& estimate) {
  std::vector<Row> metrics = {metric_header({"queue"})};
  add_metric_rows(estimate, {}, metrics);
  std::string text = table_text(metrics) + distribution_text(estimate, "") + "\n";
  std::vector<Row> queries;
  queries.reserve(estimate.estimates.size());
  for (const QueryEstimate& found : estimate.estimates)
    queries.push_back({query_label(found.query), interval_text(found.interval)});
  if (!queries.empty()) text += table_text(queries) + notes_text(estimate, "") + "\n";
  if (!estimate.notes.empty()) text += remarks_text(estimate, "") + "\n";
  return text + work_text(estimate) + guarantee_text(estimate.guarantee);
}

std::string to_text(const Sweep& sweep) {
  if (sweep.points.empty()) return "";
  const Estimate& first = sweep.points[0].estimate;
  std::vector<Row> metrics = {metric_header({sweep.key, "queue"})};
  std::vector<Row> runs = {{sweep.key}};
  for (const QueryEstimate& found : first.estimates) runs[0].push_back(query_label(found.query));
  runs[0].insert(runs[0].end(), {"samples", "window", "method", "stopped by"});
  std::string distributions;
  std::string notes;
  for (const auto& [value, estimate] : sweep.points) {
    add_metric_rows(estimate, {value}, metrics);
    Row& row = runs.emplace_back(Row{value});
    for (const QueryEstimate& found : estimate.estimates) row.push_back(interval_text(found.interval));
    row.insert(row.end(), {grouped(estimate.samples), grouped(estimate.window),
                           to_string(estimate.run.method), stop_text(estimate.stopped_by)});
    const std::string where = fmt::format(" at {}={}", sweep.key, value);
    distributions += distribution_text(estimate, where);
    notes += notes_text(estimate, where) + remarks_text(estimate, where);
  }
  // The weakest guarantee of any point is the sweep's.
  const Estimate& weakest = std::ranges::max_element(sweep.points, {}, [](const SweepPoint& point) {
                              return point.estimate.guarantee;
                            })->estimate;
  const std::string work = weakest.states
                               ? "Solved at each point"
                               : fmt::format("{:.10g}% intervals, on {}, seed {}", 100 * weakest.confidence,
                                             weakest.run.device, weakest.run.seed);
  return fmt::format("{}{}\n{}{}\n{}{}.\n{}", table_text(metrics), distributions, table_text(runs), notes,
                     work, sweep.interrupted ? "; interrupted" : "", guarantee_text(weakest.guarantee));
}

}  // namespace exactq
