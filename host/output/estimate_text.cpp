#include <fmt/format.h>

#include <algorithm>

#include <exactq/report.hpp>

#include "host/output/measures.hpp"
#include "host/output/metric_tables.hpp"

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

std::string guarantee_text(Guarantee guarantee, const std::vector<std::string>& caveats) {
  constexpr const char* meanings[] = {
      "Nothing was sampled, so there is no sampling error.",
      "Every replica starts from an exact sample, so there is no warm-up bias.",
      "Every replica starts from a signed sample, so there is no warm-up bias.",
      "The figures may have a bias that no interval shows"};
  std::string text = fmt::format("Guarantee: {}. {}", keyword(guarantee), meanings[size_t(guarantee)]);
  if (guarantee == Guarantee::approximate) text += caveats.empty() ? "." : ":";
  return caveats.empty() ? text + "\n" : fmt::format("{} {}.\n", text, fmt::join(caveats, "; "));
}

std::string metrics_text(const Row& lead, const std::vector<LedEstimate>& estimates) {
  const auto [tables, explanation] = metric_tables(lead, estimates);
  std::string text;
  for (const std::vector<Row>& table : tables) text += (text.empty() ? "" : "\n") + table_text(table);
  return explanation.empty() ? text : text + "\n" + explanation;
}

std::string percent_text(double share) { return rounded(100 * share, 2) + "%"; }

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
  std::string text =
      fmt::format("{:.10g}% intervals from {}", 100 * estimate.confidence, replicas_text(estimate));
  if (estimate.window != 0) text += fmt::format(", each followed for {} events", grouped(estimate.window));
  if (estimate.run.warm_up)
    text += fmt::format(", after a warm-up of {} steps", grouped(*estimate.run.warm_up));
  if (estimate.run.lag) text += fmt::format(".\nThe lag is {} steps", grouped(*estimate.run.lag));
  if (estimate.corrected)
    text +=
        fmt::format(", at which {} of the samples needed a correction", percent_text(*estimate.corrected));
  text += ".\nMethod " + run_text(estimate.run);
  if (estimate.run.device == "merged") return text + (estimate.gaps.empty() ? ".\n" : ", with gaps.\n");
  return text + fmt::format("; stopped by {} after {} s.\n", stop_text(estimate.stopped_by),
                            rounded(estimate.seconds, 2));
}

/// How each point of a sweep was run, after its queries.
std::vector<Row> runs_table(const Sweep& sweep) {
  const auto any_has = [&](std::optional<std::uint64_t> RunInfo::* field) {
    return std::ranges::any_of(
        sweep.points, [&](const SweepPoint& point) { return (point.estimate.run.*field).has_value(); });
  };
  const auto count_text = [](const std::optional<std::uint64_t>& count) {
    return count ? grouped(*count) : "";
  };
  const bool lagged = any_has(&RunInfo::lag);
  const bool warmed = any_has(&RunInfo::warm_up);
  std::vector<Row> rows;
  Row header = {sweep.key};
  for (const auto& [value, estimate] : sweep.points) {
    Row& row = rows.emplace_back(Row{value});
    const auto add = [&](const std::string& title, const std::string& cell) {
      if (header.size() == row.size()) header.push_back(title);
      row.push_back(cell);
    };
    for (const QueryEstimate& found : estimate.estimates)
      add(query_label(found.query), interval_text(found.interval));
    add("samples", grouped(estimate.samples));
    add("window", grouped(estimate.window));
    if (lagged) add("lag", count_text(estimate.run.lag));
    if (lagged) add("corrected", estimate.corrected ? percent_text(*estimate.corrected) : "");
    if (warmed) add("warm-up", count_text(estimate.run.warm_up));
    add("method", to_string(estimate.run.method));
    add("stopped by", stop_text(estimate.stopped_by));
  }
  rows.insert(rows.begin(), header);
  return rows;
}

}  // namespace

std::string to_text(const Estimate& estimate) {
  std::string text = metrics_text({}, {{{}, &estimate}}) + distribution_text(estimate, "") + "\n";
  std::vector<Row> queries;
  queries.reserve(estimate.estimates.size());
  for (const QueryEstimate& found : estimate.estimates)
    queries.push_back({query_label(found.query), interval_text(found.interval)});
  if (!queries.empty()) text += table_text(queries) + notes_text(estimate, "") + "\n";
  if (!estimate.notes.empty()) text += remarks_text(estimate, "") + "\n";
  return text + work_text(estimate) + guarantee_text(estimate.guarantee, estimate.caveats);
}

std::string to_text(const Sweep& sweep) {
  if (sweep.points.empty()) return "";
  std::vector<LedEstimate> estimates;
  std::string distributions;
  std::string notes;
  for (const auto& [value, estimate] : sweep.points) {
    estimates.push_back({{value}, &estimate});
    const std::string where = fmt::format(" at {}={}", sweep.key, value);
    distributions += distribution_text(estimate, where);
    notes += notes_text(estimate, where) + remarks_text(estimate, where);
  }
  const Estimate& weakest = weakest_of(sweep);
  const std::string work = weakest.states
                               ? "Solved at each point"
                               : fmt::format("{:.10g}% intervals, on {}, seed {}", 100 * weakest.confidence,
                                             weakest.run.device, weakest.run.seed);
  return fmt::format("{}{}\n{}{}\n{}{}.\n{}", metrics_text({sweep.key}, estimates), distributions,
                     table_text(runs_table(sweep)), notes, work, sweep.interrupted ? "; interrupted" : "",
                     guarantee_text(weakest.guarantee, caveats_of(sweep)));
}

}  // namespace exactq
