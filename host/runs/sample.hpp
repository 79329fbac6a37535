#pragma once

#include <exactq/sample.hpp>

#include "host/sampling/task.hpp"

namespace exactq {

/// Lengths stay far below 2^31, so the words read the same signed.
inline std::span<const std::int32_t> as_rows(const Payload& payload) {
  return {reinterpret_cast<const std::int32_t*>(payload.data()), payload.size()};
}

/// The rows of a WeightedSink, from the signed samples that begin at index `first`.
std::vector<std::int64_t> weighted_rows(const Payload& payload, uint64_t first, size_t columns);

/// Makes room for `count` rows, and returns a sink that fills them. Throws LimitError past `limit`.
SampleSink collector(Samples& samples, uint64_t count, uint64_t limit);

}  // namespace exactq
