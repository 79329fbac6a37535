#pragma once

#include <exactq/solve.hpp>

#include "host/cli/results.hpp"

namespace exactq::cli {

/// What `estimate` and `solve` can both be asked.
class Questions {
 public:
  void define(CLI::App& command, Results& results);

  /// The queries are in the order of the command line.
  [[nodiscard]] SolveOptions asked(const Model& model, const Results& results) const;

  /// Writes the answer at each point of the sweep, if there is one, or else the only answer.
  void answer(Results& results, const std::function<Estimate()>& once,
              const std::function<Sweep(const std::string&)>& swept) const;

 private:
  const CLI::App* parsed_ = nullptr;
  std::vector<std::string> conditions_;
  std::vector<std::string> expressions_;
  std::vector<std::string> quantiles_;
  std::vector<std::string> tails_;
  std::vector<std::string> sweeps_;
  std::string target_;
  bool distributions_ = false;
};

}  // namespace exactq::cli
