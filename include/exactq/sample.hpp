#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include <exactq/model.hpp>
#include <exactq/run.hpp>

namespace exactq {

struct Samples {
  RunInfo run;
  std::vector<std::string> columns;
  std::vector<std::int32_t> lengths;  ///< Row by row, a sample a row.

  [[nodiscard]] std::size_t size() const { return columns.empty() ? 0 : lengths.size() / columns.size(); }
  [[nodiscard]] std::span<const std::int32_t> operator[](std::size_t row) const {
    return {lengths.data() + row * columns.size(), columns.size()};
  }
};

/// Draws `count` exact samples from the steady state. Throws InputError if no exact method applies.
Samples sample(const Model& model, std::uint64_t count, const RunOptions& options = {});

/// Receives whole rows, in index order, on the calling thread.
using SampleSink = std::function<void(std::span<const std::int32_t> rows)>;

/// The same samples as a stream, in memory that does not grow with `count`.
RunInfo stream_samples(const Model& model, std::uint64_t count, const SampleSink& sink,
                       const RunOptions& options = {});

/// Receives the rows of whole signed samples, in index order. A row has the sample's index, a weight of 1 or
/// -1, and then the model's columns.
using WeightedSink = std::function<void(std::span<const std::int64_t> rows)>;

/// Streams `count` signed samples of Method::pairs. The weighted sum of any function over their rows, divided
/// by `count`, is an unbiased estimate of its mean in the steady state.
RunInfo stream_weighted_samples(const Model& model, std::uint64_t count, const WeightedSink& sink,
                                const RunOptions& options = {});

}  // namespace exactq
