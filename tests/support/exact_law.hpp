// The steady state of a small finite network, by solving its balance equations. It reads the model as
// docs/model-format.md describes it, and shares no code with the samplers.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include <exactq/sample.hpp>

namespace exactq::test {

using State = std::vector<int>;

class ExactLaw {
 public:
  explicit ExactLaw(const Model& model);

  [[nodiscard]] double mean(const std::function<double(const State&)>& function) const;
  [[nodiscard]] double length(int column) const;
  /// The rate at which customers leave a column, for elsewhere or by being removed.
  [[nodiscard]] double throughput(int column) const;
  /// Customers lost at a full queue in a unit of time: those it drops, and arrivals from outside.
  [[nodiscard]] double loss_rate(int queue) const;
  /// The same at a router whose queues are all full. These losses count at none of its queues.
  [[nodiscard]] double router_loss_rate(int router) const;
  /// The mean share of a queue's servers that a column's customers hold; 0 at a delay station.
  [[nodiscard]] double utilization(int column) const;
  [[nodiscard]] size_t size() const { return states_.size(); }

  /// The chance that true samples fit the law as badly as these, by a chi-square test in which rare
  /// states are pooled; 0 if one is impossible. A law with a single state gives 1 if every sample is that
  /// state. Throws std::invalid_argument if the samples are too few to judge.
  [[nodiscard]] double fit(const Samples& samples) const;
  /// A number of samples that `fit` can judge. It is large where one state has nearly all the probability.
  [[nodiscard]] std::uint64_t enough_samples() const;

 private:
  struct Jump {
    State to;
    double rate;
    std::vector<int> leavers;           ///< Columns.
    std::optional<Route> lost_on = {};  ///< The route at whose end a customer is lost, if one is.
  };

  [[nodiscard]] std::vector<Jump> jumps(const State& state) const;
  [[nodiscard]] std::vector<Jump> class_jumps(const State& state) const;
  [[nodiscard]] bool admit(State& state, const Route& route) const;
  [[nodiscard]] double losses_at(Target target, int index) const;
  [[nodiscard]] bool has_single_state() const;
  void solve();

  Model model_;
  std::vector<State> states_;
  std::map<State, size_t> numbers_;
  std::vector<double> law_;
};

}  // namespace exactq::test
