#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct SampleCommand {
  void define(CLI::App& command) {
    model.define(command);
    add_value(command, "--samples,-n", "N", count, read_whole, "How many, as in 1000 or 1e6")->required();
    command.add_flag(
        "--weighted", weighted,
        "Draw signed samples, of any model: rows that start with the sample's index and a weight of 1 or -1");
    results.define(command, {"csv", "npy"});
    sampling.define(command, RunArguments::Jobs::yes);
  }

  void run() {
    const Model network = model.load();
    results.open(model.path, {sampling.options.job});
    const RunOptions options = sampling.wired(model.quiet, false);
    if (weighted)
      return results.write_weighted_samples(network.columns(), [&](const WeightedSink& sink) {
        stream_weighted_samples(network, count, sink, options);
      });
    results.write_samples(network.columns(), count,
                          [&](const SampleSink& sink) { stream_samples(network, count, sink, options); });
  }

  ModelArguments model;
  RunArguments sampling;
  Results results;
  std::uint64_t count = 0;
  bool weighted = false;
};

}  // namespace

void add_sample(CLI::App& app) {
  add_command<SampleCommand>(app, "sample", "Draw exact samples, a row each, in index order");
}

}  // namespace exactq::cli
