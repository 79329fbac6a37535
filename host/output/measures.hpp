// The names under which every format shows the parts of a result.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <exactq/estimate.hpp>

#include "host/runs/named_figures.hpp"

namespace exactq {

/// "P(cpu > 3)".
std::string query_label(const Query& query);

/// "200 exact samples", or whatever else the replicas started from.
std::string replicas_text(const Estimate& estimate);

/// Whether some of its queries make a tail that can be drawn.
bool has_tails(const Estimate& estimate);

/// The points that have figures.
std::vector<const SweepPoint*> answered(const Sweep& sweep);
/// The estimate of a sweep whose guarantee is the weakest, and so the sweep's. Some point must have one.
const Estimate& weakest_of(const Sweep& sweep);

/// Something said of some points of a sweep.
struct Remark {
  std::string text;
  std::string where;  ///< As in "at cpu.rate=1,2"; empty if it is said of all that have figures.
};

/// What `said_of` says of the points, each thing once.
std::vector<Remark> remarks_on(const Sweep& sweep,
                               const std::function<std::vector<std::string>(const Estimate&)>& said_of);
/// Why points have no figures, a sentence for each run of them.
std::vector<std::string> failures_of(const Sweep& sweep);
/// "P(cpu > 3) <= 0.01", of a sweep with a target.
std::string target_text(const Sweep& sweep);
/// What its search found, as a sentence.
std::string finding_text(const Sweep& sweep);
/// Those of all its points, each once. One that only some points have says which.
std::vector<std::string> caveats_of(const Sweep& sweep);

const char* keyword(StopReason reason);
const char* keyword(Guarantee guarantee);
const char* keyword(NetworkKind kind);

}  // namespace exactq
