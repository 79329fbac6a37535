#include "host/output/measures.hpp"

#include <array>

namespace exactq {

Measures measures(const ClassEstimate& part) {
  return {{"length", part.length},
          {"utilization", part.utilization},
          {"throughput", part.throughput},
          {"response_time", part.response_time}};
}

Measures measures(const QueueEstimate& queue) {
  Measures all =
      measures(ClassEstimate{{}, queue.length, queue.utilization, queue.throughput, queue.response_time});
  all.emplace_back("full", queue.full);
  all.emplace_back("loss_rate", queue.loss_rate);
  return all;
}

const char* keyword(QueryKind kind) { return kind == QueryKind::mean ? "mean" : "probability"; }

const char* keyword(StopReason reason) {
  return std::array{"samples", "relative_error", "time", "interrupted", "solved"}.at(size_t(reason));
}

const char* keyword(Guarantee guarantee) {
  return std::array{"solved", "exact", "unbiased", "approximate"}.at(size_t(guarantee));
}

const char* keyword(NetworkKind kind) { return std::array{"closed", "open", "multiclass"}.at(size_t(kind)); }

}  // namespace exactq
