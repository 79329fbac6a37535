// Results as the command prints them.
#pragma once

#include <string>

#include <exactq/bench.hpp>
#include <exactq/check.hpp>
#include <exactq/estimate.hpp>
#include <exactq/inspect.hpp>

namespace exactq {

std::string to_text(const Estimate& estimate);
std::string to_text(const Sweep& sweep);
std::string to_text(const Inspection& inspection);
std::string to_text(const CouplingReport& report);
std::string to_text(const BenchReport& report);
std::string to_text(const DeviceList& list);
std::string to_text(const CheckReport& report);

std::string to_json(const Estimate& estimate);
std::string to_json(const Sweep& sweep);
std::string to_json(const Inspection& inspection);
std::string to_json(const CouplingReport& report);
std::string to_json(const BenchReport& report);
std::string to_json(const DeviceList& list);
std::string to_json(const CheckReport& report);

/// One row an interval.
std::string to_csv(const Estimate& estimate);
std::string to_csv(const Sweep& sweep);

/// The text's tables and remarks, as a fragment of HTML.
std::string to_html(const Estimate& estimate);
std::string to_html(const Sweep& sweep);

struct PlotOptions {
  /// What a sweep shows besides its queries: "cpu.utilization", "system.throughput", or "waiting_time" for
  /// every queue's.
  std::vector<std::string> metrics;
  /// Draws a sweep on logarithmic axes, and distributions as tails.
  bool logarithmic = false;
};

/// The queue-length distributions, and the tails among the queries. The estimate must have one or the other.
std::string to_svg(const Estimate& estimate);
std::string to_svg(const Estimate& estimate, const PlotOptions& options);
/// The queries against the swept value; with neither queries nor metrics, the mean lengths.
std::string to_svg(const Sweep& sweep);
std::string to_svg(const Sweep& sweep, const PlotOptions& options);
std::string to_svg(const CouplingReport& report);
std::string to_svg(const BenchReport& report);

/// The network itself as SVG: its nodes and routes, with the loads that `inspect` gives.
std::string draw_network(const Model& model);

}  // namespace exactq
