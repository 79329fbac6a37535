// The figures of an estimate, by the names that users know them by.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include <exactq/estimate.hpp>

namespace exactq {

using Measures = std::vector<std::pair<std::string, Interval>>;

Measures measures(const QueueEstimate& queue);
Measures measures(const ClassEstimate& part);
Measures measures(const QueueDetails& details);
Measures measures(const RouterEstimate& router);
Measures measures(const JoinEstimate& join);
Measures measures(const RegionEstimate& region);
Measures measures(const NetworkEstimate& network);

/// One interval of an estimate, as a row of its CSV.
struct NamedInterval {
  std::string name;
  std::string class_name;
  std::string metric;
  Interval interval;

  /// "cpu.length", "cpu.gold.length" or "system.throughput".
  [[nodiscard]] std::string dotted() const;
};

/// All that an estimate has. The network's own metrics start with `system_`, as a queue may be named so too.
std::vector<NamedInterval> named_intervals(const Estimate& estimate);

/// Those with a dotted name, or every node's of a metric that is named alone.
std::vector<NamedInterval> figures_named(const Estimate& estimate, const std::string& name);
/// How many those are, or will be. If none, it throws an InputError that blames `argument`.
size_t count_figures(const Estimate& estimate, const std::string& name, const char* argument);
size_t count_figures(const Model& model, const std::string& name, const char* argument);

/// Its bins; or, if it has none, its distribution as bins of one length.
std::vector<Bin> bins_of(const QueueEstimate& queue);
/// "7", "10-19" or "20+".
std::string lengths_of(const Bin& bin);

const char* keyword(QueryKind kind);

}  // namespace exactq
