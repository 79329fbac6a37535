#include "host/output/csv.hpp"

#include <fmt/core.h>

#include <cmath>

#include <exactq/report.hpp>

#include "host/output/measures.hpp"

namespace exactq {
namespace {

constexpr const char* csv_columns = "name,class,metric,value,low,high\n";

std::string csv_number(double value) { return std::isfinite(value) ? fmt::format("{}", value) : ""; }

std::string csv_rows(const Estimate& estimate, const std::string& lead) {
  std::string text;
  const auto add = [&](const std::string& name, const std::string& class_name, const std::string& metric,
                       const Interval& found) {
    text += fmt::format("{}{},{},{},{},{},{}\n", lead, csv_text(name), csv_text(class_name), metric,
                        csv_number(found.value), csv_number(found.low), csv_number(found.high));
  };
  for (const QueueEstimate& queue : estimate.queues) {
    for (const auto& [metric, interval] : measures(queue)) add(queue.name, "", metric, interval);
    for (const ClassEstimate& part : queue.classes)
      for (const auto& [metric, interval] : measures(part)) add(queue.name, part.name, metric, interval);
    for (size_t length = 0; length < queue.distribution.size(); ++length)
      add(queue.name, "", fmt::format("p{}", length), queue.distribution[length]);
  }
  for (const RouterEstimate& router : estimate.routers) add(router.name, "", "loss_rate", router.loss_rate);
  for (const QueryEstimate& found : estimate.estimates)
    add(found.query.expression, "", keyword(found.query.kind), found.interval);
  return text;
}

}  // namespace

std::string csv_text(std::string_view text) {
  const bool formula = text.find_first_of("=+-@\t\r") == 0;
  if (!formula && text.find_first_of(",;\"\n\r") == std::string_view::npos) return std::string(text);
  std::string field = formula ? "\"'" : "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

std::string to_csv(const Estimate& estimate) { return csv_columns + csv_rows(estimate, ""); }

std::string to_csv(const Sweep& sweep) {
  std::string text = csv_text(sweep.key) + "," + csv_columns;
  for (const SweepPoint& point : sweep.points) text += csv_rows(point.estimate, csv_text(point.value) + ",");
  return text;
}

}  // namespace exactq
