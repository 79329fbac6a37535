// The steady state of a small finite network, by solving its balance equations. It reads the model as
// docs/model-format.md describes it, and shares no code with the samplers.
#pragma once

#include <functional>
#include <map>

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
  [[nodiscard]] size_t size() const { return states_.size(); }

  /// The chance that true samples fit the law as badly as these, by a chi-square test in which rare
  /// states are pooled; 0 if one is impossible.
  [[nodiscard]] double fit(const Samples& samples) const;

 private:
  struct Jump {
    State to;
    double rate;
    std::vector<int> leavers;  ///< Columns.
  };

  [[nodiscard]] std::vector<Jump> jumps(const State& state) const;
  [[nodiscard]] std::vector<Jump> class_jumps(const State& state) const;
  [[nodiscard]] bool admit(State& state, const Route& route) const;
  void solve();

  Model model_;
  std::vector<State> states_;
  std::map<State, size_t> numbers_;
  std::vector<double> law_;
};

}  // namespace exactq::test
