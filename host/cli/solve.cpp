#include "host/cli/questions.hpp"

namespace exactq::cli {
namespace {

struct SolveCommand {
  void define(CLI::App& command) {
    model.define(command);
    questions.define(command, results);
    limits.define_for_solving(command);
  }

  void run() {
    const Model network = model.load();
    const SolveOptions what = questions.asked(network, results);
    results.open(model.path);
    const RunOptions options = limits.wired(model.quiet);
    questions.answer(
        results, [&] { return solve(network, what, options); },
        [&](const std::string& setting) { return solve_sweep(network, setting, what, options); });
  }

  ModelArguments model;
  RunArguments limits;
  Results results;
  Questions questions;
};

}  // namespace

void add_solve(CLI::App& app) {
  add_command<SolveCommand>(
      app, "solve", "Solve a small finite model numerically, for the same figures with no sampling error");
}

}  // namespace exactq::cli
