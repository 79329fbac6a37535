#include "host/cli/questions.hpp"

namespace exactq::cli {
namespace {

struct EstimateCommand {
  void define(CLI::App& command) {
    model.define(command);
    add_value(command, "--samples,-n", "N", what.samples, read_whole, "Stop after this many samples");
    add_value(command, "--rel-error", "E", what.relative_error, read_share,
              "Stop once every query, or without queries every mean length, is this precise, as in 0.01");
    add_value(command, "--time", "SECONDS", what.seconds, read_seconds,
              "Stop after this long (with no budget: at 1%, or after 10 s, or 30 s if rare)");
    command.add_flag(
        "--rare", what.rare,
        "Estimate the probabilities however small they are; without any, how often each queue overflows");
    add_value(command, "--window", "EVENTS", what.window, read_whole,
              "Average over this many events after each sample; 0 for bare samples (default: from a pilot)");
    command.add_flag_callback(
        "--no-controls", [&] { what.controls = false; },
        "Give plain averages, without the control variates that narrow their intervals");
    add_value(command, "--confidence", "C", what.confidence, read_share, "Of the intervals (default: 0.95)");
    questions.define(command, results);
    sampling.define(command, RunArguments::Jobs::yes);
  }

  void run() {
    const Model network = model.load();
    const SolveOptions asked = questions.asked(network, results);
    what.queries = asked.queries;
    what.distributions = asked.distributions;
    what.target = asked.target;
    results.open(model.path, {sampling.options.job});
    const RunOptions options = sampling.wired(model.quiet, !results.is_csv());
    questions.answer(
        results, [&] { return estimate(network, what, options); },
        [&](const std::string& setting) { return sweep(network, setting, what, options); });
  }

  ModelArguments model;
  RunArguments sampling;
  Results results;
  Questions questions;
  EstimateOptions what;
};

}  // namespace

void add_estimate(CLI::App& app) {
  add_command<EstimateCommand>(app, "estimate",
                               "Estimate every queue's metrics, and any probability or mean, with intervals");
}

}  // namespace exactq::cli
