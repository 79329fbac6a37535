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
  if (!estimate.error.empty()) return lead + ",,error,,,\n";
  std::string text;
  for (const auto& [name, class_name, metric, found] : named_intervals(estimate))
    text += fmt::format("{}{},{},{},{},{},{}\n", lead, csv_text(name), csv_text(class_name), metric,
                        csv_number(found.value), csv_number(found.low), csv_number(found.high));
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
