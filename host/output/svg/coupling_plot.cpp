// Measured coupling times, each followed by what the papers predict for its method.
#include <fmt/core.h>

#include <algorithm>

#include <exactq/report.hpp>

#include "host/output/svg/bar_chart.hpp"
#include "host/output/svg/labels.hpp"

namespace exactq {
namespace svg {
namespace {

Bar measured_bar(const CouplingTime& time) {
  if (!time.skipped.empty()) return {to_string(time.method), "not measured", std::nullopt, time.skipped};
  return {to_string(time.method),
          fmt::format("runs of {} to {}", number_label(double(time.shortest)),
                      number_label(double(time.longest))),
          Interval{time.mean, time.low, time.high}, ""};
}

Bar predicted_bar(const Prediction& prediction) {
  return {prediction.name,
          fmt::format("{} {} for {}", prediction.proved ? "proved" : "conjectured",
                      prediction.exact ? "mean" : "upper bound", to_string(prediction.method)),
          Interval{prediction.steps, prediction.steps, prediction.steps}, "",
          prediction.proved ? BarKind::proved : BarKind::conjectured};
}

}  // namespace
}  // namespace svg

std::string to_svg(const CouplingReport& report) {
  using namespace svg;
  std::vector<Bar> bars;
  std::vector<Prediction> unplaced = report.predictions;
  for (const CouplingTime& time : report.methods) {
    bars.push_back(measured_bar(time));
    for (const Prediction& prediction : unplaced)
      if (prediction.method == time.method) bars.push_back(predicted_bar(prediction));
    std::erase_if(unplaced, [&](const Prediction& prediction) { return prediction.method == time.method; });
  }
  for (const Prediction& prediction : unplaced) bars.push_back(predicted_bar(prediction));
  std::vector<std::string> notes = {fmt::format("Means of {}, with 95% intervals; seed {}",
                                                counted(report.samples, "run"), report.run.seed)};
  if (!report.predictions.empty())
    notes.emplace_back("Predictions are orange: solid if proved, dashed if conjectured");
  return bar_chart("Coupling times", notes, bars, "steps to couple");
}

}  // namespace exactq
