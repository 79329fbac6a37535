#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct BenchCommand {
  void define(CLI::App& command) {
    model.define(command);
    add_value(command, "--samples,-n", "N", what.samples, read_whole,
              "Samples in each repeat (default: as --time allows)");
    add_value(command, "--time", "SECONDS", what.seconds, read_seconds,
              "The length of each repeat (default: 0.5)");
    add_value(command, "--repeats", "R", what.repeats, read_small, "Timed runs on each device (default: 5)");
    results.define(command, {"text", "json"});
    results.define_plot(command, "Draw the throughputs");
    sampling.define(command, RunArguments::Jobs::no);
  }

  void run() {
    const Model network = model.load();
    results.open(model.path);
    const BenchReport report = bench(network, what, sampling.wired(model.quiet));
    results.write_report(report);
    for (const DeviceBench& found : report.devices)
      if (!found.agrees)
        throw SystemError(found.device.id +
                          " gave other samples than the CPU; use --device cpu, and report this");
  }

  ModelArguments model;
  RunArguments sampling;
  Results results;
  BenchOptions what;
};

}  // namespace

void add_bench(CLI::App& app) {
  add_command<BenchCommand>(app, "bench",
                            "Time a model on the CPU and on each GPU, and check that their samples agree");
}

}  // namespace exactq::cli
