#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <exactq/estimate.hpp>
#include <exactq/sample.hpp>

namespace exactq {

/// Job folders, read as one run in index order.
class MergedJobs {
 public:
  /// Throws InputError if the jobs differ in anything but their sample indices, or share an index.
  explicit MergedJobs(const std::vector<std::filesystem::path>& folders);

  /// Whether `estimate` made the jobs, rather than `sample`. Asking for the other is an InputError.
  [[nodiscard]] bool holds_estimate() const;
  [[nodiscard]] Estimate estimate(double confidence = 0.95) const;
  [[nodiscard]] Samples samples() const;
  void stream_samples(const SampleSink& sink) const;
  /// Whether the samples are signed, which only `stream_weighted_samples` gives.
  [[nodiscard]] bool holds_weighted_samples() const;
  void stream_weighted_samples(const WeightedSink& sink) const;

  [[nodiscard]] RunInfo run() const;
  [[nodiscard]] std::vector<std::string> columns() const;
  /// The samples held.
  [[nodiscard]] std::uint64_t size() const;
  /// The indices that lie between the jobs, or that a job was asked for and has not finished.
  [[nodiscard]] std::vector<IndexRange> gaps() const;
  /// A message for each damaged job and each doubtful splitting, and last one for the gaps.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct Contents;
  std::shared_ptr<const Contents> contents_;
};

}  // namespace exactq
