// The names under which every format shows the parts of a result.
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
};

/// All that an estimate has. The network's own metrics start with `system_`, as a queue may be named so too.
std::vector<NamedInterval> named_intervals(const Estimate& estimate);

/// "P(cpu > 3)".
std::string query_label(const Query& query);

/// "200 exact samples", or whatever else the replicas started from.
std::string replicas_text(const Estimate& estimate);

/// The estimate of a sweep whose guarantee is the weakest, and so the sweep's. It must have a point.
const Estimate& weakest_of(const Sweep& sweep);
/// Those of all its points, each once. One that only some points have says which.
std::vector<std::string> caveats_of(const Sweep& sweep);

const char* keyword(QueryKind kind);
const char* keyword(StopReason reason);
const char* keyword(Guarantee guarantee);
const char* keyword(NetworkKind kind);

}  // namespace exactq
