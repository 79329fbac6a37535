#include <fmt/format.h>

#include <algorithm>

#include <exactq/report.hpp>

#include "host/output/measures.hpp"
#include "host/output/metric_tables.hpp"
#include "host/output/page.hpp"

namespace exactq {
namespace {

const char* stop_text(StopReason reason) {
  switch (reason) {
    case StopReason::samples: return "the number of samples";
    case StopReason::relative_error: return "the relative error";
    case StopReason::time: return "the time";
    case StopReason::solved: return "its solution";
    case StopReason::target: return "a clear miss of the target";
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

Page metrics_page(const Row& lead, const std::vector<LedEstimate>& estimates) {
  auto [tables, explanation] = metric_tables(lead, estimates);
  Page page;
  for (std::vector<Row>& table : tables) page.push_back({std::move(table)});
  page.push_back({{}, explanation});
  return page;
}

std::string percent_text(double share) { return rounded(100 * share, 2) + "%"; }

/// Lengths that were never seen share a row, at each end: their bound holds for all of them together.
std::vector<Bin> rows_of_distribution(const QueueEstimate& queue) {
  std::vector<Bin> bins = bins_of(queue);
  const auto seen = [](const Bin& bin) { return bin.probability.value != 0; };
  const auto join = [&](auto first, auto end) {
    if (end - first < 3) return;
    for (auto bin = first; bin != end; ++bin)
      first->probability.high = std::max(first->probability.high, bin->probability.high);
    first->last = (end - 1)->last;
    bins.erase(first + 1, end);
  };
  join(std::find_if(bins.rbegin(), bins.rend(), seen).base(), bins.end());
  join(bins.begin(), std::ranges::find_if(bins, seen));
  return bins;
}

void add_distributions(const Estimate& estimate, const std::string& where, Page& page) {
  for (const QueueEstimate& queue : estimate.queues) {
    if (queue.distribution.empty()) continue;
    std::vector<Row> rows = {{"length of " + queue.name + where, "probability"}};
    for (const Bin& bin : rows_of_distribution(queue))
      rows.push_back({lengths_of(bin), interval_text(bin.probability)});
    page.push_back({std::move(rows)});
  }
}

/// Each follows the word "Note".
std::vector<std::string> query_notes(const Estimate& estimate) {
  std::vector<std::string> notes;
  for (const QueryEstimate& found : estimate.estimates)
    if (!found.note.empty()) notes.push_back(fmt::format(" on {}: {}", query_label(found.query), found.note));
  return notes;
}

std::vector<std::string> other_notes(const Estimate& estimate) {
  std::vector<std::string> notes;
  notes.reserve(estimate.notes.size());
  for (const std::string& note : estimate.notes) notes.push_back(": " + note);
  return notes;
}

std::string notes_text(const std::vector<std::string>& notes) {
  return notes.empty() ? "" : fmt::format("Note{}.\n", fmt::join(notes, ".\nNote"));
}

std::string work_text(const Estimate& estimate) {
  if (estimate.stopped_by == StopReason::solved && estimate.run.method == Method::product_form)
    return fmt::format("The product form{}, convolved in {} s.\n",
                       estimate.states ? fmt::format(" of {} states", grouped(*estimate.states)) : "",
                       rounded(estimate.seconds, 2));
  if (estimate.states)
    return fmt::format("The balance of {} states, found in {} s.\n", grouped(*estimate.states),
                       rounded(estimate.seconds, 2));
  std::string text =
      fmt::format("{:.10g}% intervals from {}", 100 * estimate.confidence, replicas_text(estimate));
  if (estimate.window != 0) text += fmt::format(", each followed for {} events", grouped(estimate.window));
  if (estimate.run.warm_up)
    text += fmt::format(", after a warm-up of {} steps", grouped(*estimate.run.warm_up));
  if (estimate.controls != 0) text += fmt::format(", with {} control variates", grouped(estimate.controls));
  if (estimate.run.lag) text += fmt::format(".\nThe lag is {} steps", grouped(*estimate.run.lag));
  if (estimate.corrected)
    text +=
        fmt::format(", at which {} of the samples needed a correction", percent_text(*estimate.corrected));
  text += ".\nMethod " + run_text(estimate.run);
  if (estimate.run.device == "merged") return text + (estimate.gaps.empty() ? ".\n" : ", with gaps.\n");
  return text + fmt::format("; stopped by {} after {} s.\n", stop_text(estimate.stopped_by),
                            rounded(estimate.seconds, 2));
}

/// A sweep's queries, and how each point was run. A column that is blank throughout is left out.
std::vector<Row> runs_table(const Sweep& sweep) {
  const auto count_text = [](const std::optional<std::uint64_t>& count) {
    return count.value_or(0) > 0 ? grouped(*count) : "";
  };
  const bool sampled = !weakest_of(sweep).states;
  std::vector<Row> rows = {{sweep.key}};
  for (const SweepPoint* point : answered(sweep)) {
    const Estimate& estimate = point->estimate;
    rows.push_back({point->value});
    const auto add = [&](const std::string& title, const std::string& cell) {
      if (rows.size() == 2) rows[0].push_back(title);
      rows.back().push_back(cell);
    };
    for (const QueryEstimate& found : estimate.estimates)
      add(query_label(found.query), interval_text(found.interval));
    add("samples", count_text(estimate.samples));
    add("window", count_text(estimate.window));
    add("lag", count_text(estimate.run.lag));
    add("corrected", estimate.corrected ? percent_text(*estimate.corrected) : "");
    add("warm-up", count_text(estimate.run.warm_up));
    add("method", sampled ? to_string(estimate.run.method) : "");
    add("stopped by", sampled ? stop_text(estimate.stopped_by) : "");
  }
  for (size_t column = rows[0].size() - 1; column > 0; --column)
    if (std::all_of(rows.begin() + 1, rows.end(), [&](const Row& row) { return row[column].empty(); }))
      for (Row& row : rows) row.erase(row.begin() + std::ptrdiff_t(column));
  return rows[0].size() > 1 ? rows : std::vector<Row>();
}

std::string search_text(const Sweep& sweep) {
  if (!sweep.search) return "";
  std::string text = fmt::format("Target: {}.\n", finding_text(sweep));
  if (sweep.search->skipped > 0)
    text += fmt::format("Values between those shown were taken to miss it too: {} were skipped.\n",
                        grouped(sweep.search->skipped));
  return text;
}

Page page_of(const Estimate& estimate) {
  if (!estimate.error.empty()) return {{{}, fmt::format("No answer: {}.\n", estimate.error)}};
  Page page = metrics_page({}, {{{}, &estimate}});
  add_distributions(estimate, "", page);
  Section& queries = page.emplace_back(Section{{}, notes_text(query_notes(estimate)), false});
  for (const QueryEstimate& found : estimate.estimates)
    queries.table.push_back({query_label(found.query), interval_text(found.interval)});
  page.push_back({{}, notes_text(other_notes(estimate))});
  page.push_back({{}, work_text(estimate) + guarantee_text(estimate.guarantee, estimate.caveats)});
  return page;
}

Page page_of(const Sweep& sweep) {
  std::vector<LedEstimate> estimates;
  for (const SweepPoint* point : answered(sweep)) estimates.push_back({{point->value}, &point->estimate});
  if (estimates.empty()) return {};
  Page page = metrics_page({sweep.key}, estimates);
  for (const auto& [lead, estimate] : estimates)
    add_distributions(*estimate, fmt::format(" at {}={}", sweep.key, lead[0]), page);
  std::string notes;
  for (const std::string& failure : failures_of(sweep)) notes += fmt::format("No answer {}.\n", failure);
  for (const auto notes_of : {query_notes, other_notes})
    for (const auto& [text, where] : remarks_on(sweep, notes_of))
      notes += fmt::format("Note{}{}{}.\n", where.empty() ? "" : " ", where, text);
  page.push_back({runs_table(sweep), notes});
  page.push_back({{}, search_text(sweep)});
  const Estimate& weakest = weakest_of(sweep);
  page.push_back(
      {{},
       fmt::format("{}{}.\n{}",
                   weakest.stopped_by == StopReason::solved
                       ? "Solved at each point"
                       : fmt::format("{:.10g}% intervals, on {}, seed {}", 100 * weakest.confidence,
                                     weakest.run.device, weakest.run.seed),
                   sweep.interrupted ? "; interrupted" : "",
                   guarantee_text(weakest.guarantee, caveats_of(sweep)))});
  return page;
}

}  // namespace

std::string to_text(const Estimate& estimate) { return page_text(page_of(estimate)); }
std::string to_text(const Sweep& sweep) { return page_text(page_of(sweep)); }
std::string to_html(const Estimate& estimate) { return page_html(page_of(estimate)); }
std::string to_html(const Sweep& sweep) { return page_html(page_of(sweep)); }

}  // namespace exactq
