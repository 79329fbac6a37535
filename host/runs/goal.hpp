#pragma once

#include <exactq/estimate.hpp>

namespace exactq {

/// A target, and how estimates stand to it.
class Goal {
 public:
  /// Reads EstimateOptions::target. Throws InputError.
  Goal(const std::string& target, const Model& model, const std::vector<Query>& queries);

  /// With nothing found yet.
  [[nodiscard]] const Search& search() const { return search_; }
  /// By its value.
  [[nodiscard]] bool is_met(const Estimate& estimate) const;
  /// Whether all of its interval lies on one side, and can be trusted.
  [[nodiscard]] bool is_decided(const Estimate& estimate) const { return is_decided(estimate, 1); }
  /// The same with room to spare, since a run that looks many times has many chances to be misled.
  [[nodiscard]] bool is_clear(const Estimate& estimate) const { return is_decided(estimate, 1.6); }

 private:
  [[nodiscard]] Interval figure(const Estimate& estimate) const;
  [[nodiscard]] bool meets(double value) const;
  [[nodiscard]] bool is_decided(const Estimate& estimate, double widening) const;

  Search search_;
};

}  // namespace exactq
