#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct CouplingCommand {
  void define(CLI::App& command) {
    model.define(command);
    add_value(command, "--samples,-n", "N", count, read_whole, "Replicas to time (default: 100)");
    results.define(command, {"text", "json"});
    results.define_plot(command, "Draw the times beside the bounds");
    sampling.define(command, RunArguments::Jobs::no);
  }

  void run() {
    const Model network = model.load();
    results.open(model.path);
    results.write_report(coupling(network, count, sampling.wired(model.quiet)));
  }

  ModelArguments model;
  RunArguments sampling;
  Results results;
  std::uint64_t count = 100;
};

}  // namespace

void add_coupling(CLI::App& app) {
  add_command<CouplingCommand>(app, "coupling", "Measure the steps that each method takes to couple");
}

}  // namespace exactq::cli
