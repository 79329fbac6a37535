#include "host/output/metric_tables.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/text/text.hpp"
#include "host/output/measures.hpp"

namespace exactq {
namespace {

/// The cells that name a row, and those of its figures that mean something.
struct MetricRow {
  Row names;
  Measures figures;

  [[nodiscard]] const Interval* find(const std::string& metric) const {
    const auto found = std::ranges::find(figures, metric, &Measures::value_type::first);
    return found == figures.end() ? nullptr : &found->second;
  }
};

bool is_zero(const Interval& interval) { return interval.low == 0 && interval.high == 0; }

bool says_something(const Interval* interval) {
  return interval != nullptr && !is_zero(*interval) && !std::isnan(interval->value);
}

template <class Part>
bool visits_differ(const Part& part) {
  return part.details &&
         std::abs(part.details->visit_rate.value - part.throughput.value) > 1e-9 * part.throughput.value;
}

template <class Part>
Measures meaningful_measures(const Part& part) {
  // Only a delay station holds customers with a utilization of 0, which would read as idle.
  const bool delays = is_zero(part.utilization) && !(is_zero(part.length) && is_zero(part.throughput));
  Measures all = measures(part);
  std::erase_if(all, [&](const auto& measure) {
    return (delays && is_one_of(measure.first, {"utilization", "waiting", "waiting_time"})) ||
           (measure.first.starts_with("visit_") && !visits_differ(part));
  });
  return all;
}

/// Has the first of the `metrics` whatever it says, if `anchored`; and no row that would be blank.
std::vector<Row> table_of(Row header, const std::vector<MetricRow>& rows, const Row& metrics, bool anchored) {
  Row shown;
  for (const std::string& metric : metrics)
    if ((anchored && shown.empty()) ||
        std::ranges::any_of(rows, [&](const MetricRow& row) { return says_something(row.find(metric)); }))
      shown.push_back(metric);
  for (std::string metric : shown) {
    std::ranges::replace(metric, '_', ' ');
    header.push_back(metric);
  }
  std::vector<Row> table = {header};
  for (const MetricRow& row : rows) {
    if (std::ranges::none_of(shown, [&](const std::string& metric) { return row.find(metric) != nullptr; }))
      continue;
    Row& cells = table.emplace_back(row.names);
    for (const std::string& metric : shown) {
      const Interval* figure = row.find(metric);
      cells.push_back(figure == nullptr ? "" : interval_text(*figure));
    }
  }
  return table;
}

Row extended(Row row, const std::string& cell) {
  row.push_back(cell);
  return row;
}

Row names_of(const Measures& all) {
  Row names;
  for (const auto& [metric, interval] : all) names.push_back(metric);
  return names;
}

}  // namespace

MetricTables metric_tables(const Row& lead, const std::vector<LedEstimate>& estimates) {
  std::vector<MetricRow> nodes;
  std::vector<MetricRow> networks;
  for (const LedEstimate& led : estimates) {
    const Estimate& estimate = *led.estimate;
    const auto add_each = [&](const auto& parts) {
      for (const auto& part : parts) nodes.push_back({extended(led.lead, part.name), measures(part)});
    };
    for (const QueueEstimate& queue : estimate.queues) {
      nodes.push_back({extended(led.lead, queue.name), meaningful_measures(queue)});
      for (const ClassEstimate& part : queue.classes)
        nodes.push_back({extended(led.lead, queue.name + "." + part.name), meaningful_measures(part)});
    }
    add_each(estimate.routers);
    add_each(estimate.joins);
    add_each(estimate.regions);
    if (!estimate.system) continue;
    networks.push_back({extended(led.lead, "all"), measures(*estimate.system)});
    for (const NetworkEstimate& part : estimate.system->classes)
      networks.push_back({extended(led.lead, part.name), measures(part)});
  }

  MetricTables result;
  result.tables = {table_of(extended(lead, "queue"), nodes, names_of(measures(QueueEstimate{})), true),
                   table_of(extended(lead, "queue"), nodes, names_of(measures(QueueDetails{})), false),
                   table_of(extended(lead, "system"), networks, names_of(measures(NetworkEstimate{})), true)};
  std::erase_if(result.tables, [](const std::vector<Row>& table) { return table.size() == 1; });
  if (std::ranges::any_of(nodes, [](const MetricRow& row) { return row.find("visit_rate") != nullptr; }))
    result.explanation =
        "Visit rate and visit time count a customer whose route leads straight back to its queue, as JMT and "
        "PDQ do;\nthroughput and response time count only those who really leave.\n";
  return result;
}

}  // namespace exactq
