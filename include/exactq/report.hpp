// Results as the command prints them.
#pragma once

#include <string>

#include <exactq/bench.hpp>
#include <exactq/estimate.hpp>
#include <exactq/inspect.hpp>

namespace exactq {

std::string to_text(const Estimate& estimate);
std::string to_text(const Sweep& sweep);
std::string to_text(const Inspection& inspection);
std::string to_text(const CouplingReport& report);
std::string to_text(const BenchReport& report);
std::string to_text(const DeviceList& list);

std::string to_json(const Estimate& estimate);
std::string to_json(const Sweep& sweep);
std::string to_json(const Inspection& inspection);
std::string to_json(const CouplingReport& report);
std::string to_json(const BenchReport& report);
std::string to_json(const DeviceList& list);

/// One row an interval.
std::string to_csv(const Estimate& estimate);
std::string to_csv(const Sweep& sweep);

/// The queue-length distributions, which the estimate must have.
std::string to_svg(const Estimate& estimate);
/// The queries against the swept value; without queries, the mean lengths.
std::string to_svg(const Sweep& sweep);
std::string to_svg(const CouplingReport& report);
std::string to_svg(const BenchReport& report);

}  // namespace exactq
