// The text of every report but the estimates.
#include <fmt/core.h>

#include <algorithm>

#include <exactq/report.hpp>

#include "host/chain/memory.hpp"
#include "host/output/measures.hpp"
#include "host/output/table.hpp"

namespace exactq {
namespace {

std::string state_count_label(const std::string& states) {
  if (states.find_first_not_of("0123456789") != std::string::npos) return states;
  if (states.size() <= 24) return grouped(states);
  return fmt::format("{}.{}e+{}", states[0], states.substr(1, 3), states.size() - 1);
}

std::string queue_table(const Inspection& inspection) {
  const auto figure = [](const std::optional<double>& value) { return value ? rounded(*value) : "-"; };
  const auto any_has = [&](auto field) {
    return std::ranges::any_of(inspection.queues,
                               [&](const QueueInspection& queue) { return (queue.*field).has_value(); });
  };
  const bool flows = any_has(&QueueInspection::flow);
  const bool verdicts = any_has(&QueueInspection::stable);
  if (!flows && !verdicts && !any_has(&QueueInspection::load))
    return "No equations give this network's flows and loads; estimate measures them.\n";
  std::vector<Row> rows;
  const auto add = [&](const std::string& name, const std::string& flow, const std::string& load,
                       const char* verdict) {
    rows.push_back(flows ? Row{name, flow, load} : Row{name, load});
    if (verdicts) rows.back().emplace_back(verdict);
  };
  const bool relative = !flows && !verdicts && inspection.kind != NetworkKind::open;
  add("queue", "flow", relative ? "load, relative to the busiest" : "load", "without its capacity");
  for (const QueueInspection& queue : inspection.queues)
    add(queue.name, figure(queue.flow), figure(queue.load),
        !queue.stable   ? "-"
        : *queue.stable ? "stable"
                        : "unstable");
  return table_text(rows);
}

/// The methods that do not apply, a sentence for each reason.
std::string ruled_out_text(const std::vector<RuledOut>& ruled_out) {
  if (ruled_out.empty()) return "";
  std::vector<Row> rows;
  for (const auto& [method, reason] : ruled_out) {
    const auto same = std::ranges::find(rows, reason, [](const Row& row) { return row[1]; });
    if (same == rows.end()) {
      rows.push_back({to_string(method), reason});
    } else {
      same->front() += ", " + to_string(method);
    }
  }
  std::string text = "\n";
  for (const Row& row : rows) text += fmt::format("Ruled out, since {}: {}.\n", row[1], row[0]);
  return text;
}

std::string prediction_table(const std::vector<Prediction>& predictions) {
  if (predictions.empty()) return "";
  std::vector<Row> rows = {{"prediction", "method", "mean steps to couple", ""}};
  for (const Prediction& prediction : predictions)
    rows.push_back({prediction.name, to_string(prediction.method),
                    (prediction.exact ? "" : "at most ") + rounded(prediction.steps, 6),
                    prediction.proved ? "proved" : "conjectured"});
  std::string text = "\n" + table_text(rows);
  for (const Prediction& prediction : predictions)
    if (!prediction.note.empty()) text += prediction.note + ".\n";
  return text;
}

std::string no_gpu_text(const std::string& reason) {
  return reason.empty() ? "" : fmt::format("No GPU: {}.\n", reason);
}

Row bench_row(const DeviceBench& found) {
  const bool cpu = found.device.id == "cpu";
  Row row = {found.device.id, grouped(found.samples)};
  if (found.throughput) {
    const Throughput& timed = *found.throughput;
    row.insert(row.end(), {rounded(timed.samples_per_second, 3),
                           rounded(timed.slowest, 3) + " to " + rounded(timed.fastest, 3),
                           timed.events_per_second > 0 ? rounded(timed.events_per_second / 1e6, 3) : "-",
                           rounded(timed.speedup, 3), cpu ? "-" : rounded(timed.kernel_seconds, 3),
                           cpu ? "-" : rounded(timed.transfer_seconds, 3)});
  }
  row.resize(8, "-");
  row.push_back(cpu || found.compared == 0 ? "-"
                : found.agrees             ? fmt::format("yes, on {} samples", grouped(found.compared))
                                           : "NO");
  return row;
}

}  // namespace

std::string to_text(const Inspection& inspection) {
  std::vector<Row> facts = {
      {"network", fmt::format("{}, {} queue{}", keyword(inspection.kind), grouped(inspection.queues.size()),
                              inspection.queues.size() == 1 ? "" : "s")},
      {"states", state_count_label(inspection.states)}};
  const auto add_list = [&](const char* title, const std::vector<std::string>& items) {
    for (const std::string& item : items) facts.push_back({&item == items.data() ? title : "", item});
  };
  add_list("features", inspection.features);
  add_list("needs --approximate", inspection.caveats);
  if (inspection.arcs) facts.push_back({"diagram arcs", rounded(*inspection.arcs)});
  facts.push_back({"events", fmt::format("{}, at a total rate of {}", grouped(inspection.events),
                                         rounded(inspection.event_rate))});
  if (inspection.hyper_stable) facts.push_back({"hyper-stable", *inspection.hyper_stable ? "yes" : "no"});
  facts.push_back(
      {"auto picks", fmt::format("{}, since {}", to_string(inspection.method), inspection.reason)});
  std::vector<Row> methods = {{"method", "memory on one thread"}};
  for (const MethodInspection& method : inspection.methods)
    methods.push_back({to_string(method.method), format_bytes(method.bytes)});
  return fmt::format("{}\n{}\n{}{}{}", table_text(facts), queue_table(inspection), table_text(methods),
                     ruled_out_text(inspection.ruled_out), prediction_table(inspection.predictions));
}

std::string to_text(const CouplingReport& report) {
  std::vector<Row> rows = {{"method", "mean steps to couple", "shortest", "longest"}};
  for (const CouplingTime& time : report.methods) {
    const std::string name = to_string(time.method);
    rows.push_back(time.skipped.empty()
                       ? Row{name, interval_text({time.mean, time.low, time.high}), grouped(time.shortest),
                             grouped(time.longest)}
                       : Row{name, fmt::format("skipped: {}; ask for it with --method", time.skipped)});
  }
  return fmt::format("{}{}\n95% intervals from {} replicas on {}, seed {}.\n", table_text(rows),
                     prediction_table(report.predictions), grouped(report.samples), report.run.device,
                     report.run.seed);
}

std::string to_text(const BenchReport& report) {
  std::vector<Row> rows = {{"device", "samples", "samples/s", "spread", "million events/s", "speed-up",
                            "kernel s", "transfer s", "equals the CPU"}};
  std::string legend;
  for (const DeviceBench& found : report.devices) {
    rows.push_back(bench_row(found));
    const DeviceInfo& device = found.device;
    legend += fmt::format("{} is {}, {}", device.id, device.name, device.features);
    if (device.id == "cpu")
      legend += fmt::format(", on {} thread{}", report.threads, report.threads == 1 ? "" : "s");
    if (device.is_virtual)
      legend += found.throughput ? "; its times are modelled, not measured"
                                 : "; its times mean nothing, and are left out";
    legend += ".\n";
  }
  return fmt::format(
      "{}\nMethod {}, seed {}; {}.\n{}{}", table_text(rows), to_string(report.method), report.seed,
      report.repeats == 1 ? "one timed run" : fmt::format("the median of {} repeats", report.repeats), legend,
      no_gpu_text(report.no_gpu_reason));
}

std::string to_text(const DeviceList& list) {
  std::vector<Row> rows = {{"device", "name", "features", "processors", "memory"}};
  for (const DeviceInfo& device : list.devices)
    rows.push_back({device.id, device.name, device.features, std::to_string(device.processors),
                    format_bytes(double(device.memory))});
  return table_text(rows) + no_gpu_text(list.no_gpu_reason);
}

std::string to_text(const CheckReport& report) {
  std::vector<Row> rows = {{"work", "device", "replicas", "equals the CPU"}};
  std::string problems;
  size_t failed = 0;
  for (const CheckResult& result : report.results) {
    rows.push_back(
        {result.name, result.device, grouped(result.replicas), result.problem.empty() ? "yes" : "NO"});
    if (result.problem.empty()) continue;
    ++failed;
    problems += fmt::format("{} on {}: {}.\n", result.name, result.device, result.problem);
  }
  return fmt::format("exactq {}; {}; seed {}.\n\n{}\n{}\n{}{} of {} checks {}.\n", report.version,
                     report.cuda, report.seed, to_text(DeviceList{report.devices, ""}), table_text(rows),
                     problems, failed > 0 ? failed : report.results.size(), report.results.size(),
                     failed > 0 ? "FAILED" : "passed");
}

}  // namespace exactq
