// The names under which every format shows the parts of a result.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include <exactq/estimate.hpp>

namespace exactq {

using Measures = std::vector<std::pair<std::string, Interval>>;

Measures measures(const QueueEstimate& queue);
/// The first few of a queue's.
Measures measures(const ClassEstimate& part);

const char* keyword(QueryKind kind);
const char* keyword(StopReason reason);
const char* keyword(Guarantee guarantee);
const char* keyword(NetworkKind kind);

}  // namespace exactq
