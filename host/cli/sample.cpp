#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct SampleCommand {
  void define(CLI::App& command) {
    model.define(command);
    add_value(command, "--samples,-n", "N", count, read_whole, "How many, as in 1000 or 1e6")->required();
    results.define(command, {"csv", "npy"});
    sampling.define(command, RunArguments::Jobs::yes);
  }

  void run() {
    const Model network = model.load();
    results.open(model.path, {sampling.options.job});
    const RunOptions options = sampling.wired(model.quiet, false);
    results.write_samples(network.columns(), count,
                          [&](const SampleSink& sink) { stream_samples(network, count, sink, options); });
  }

  ModelArguments model;
  RunArguments sampling;
  Results results;
  std::uint64_t count = 0;
};

}  // namespace

void add_sample(CLI::App& app) {
  add_command<SampleCommand>(app, "sample", "Draw exact samples, a row each, in index order");
}

}  // namespace exactq::cli
