#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct EstimateCommand {
  void define(CLI::App& command) {
    parsed = &command;
    model.define(command);
    add_value(command, "--samples,-n", "N", what.samples, read_whole, "Stop after this many samples");
    add_value(command, "--rel-error", "E", what.relative_error, read_share,
              "Stop once every query, or without queries every mean length, is this precise, as in 0.01");
    add_value(command, "--time", "SECONDS", what.seconds, read_seconds,
              "Stop after this long (with no budget: at 1%, or after 10 s, or 30 s if rare)");
    add_list(command, "--prob", "COND", conditions, "Estimate a probability, as in 'cpu + disk >= 10'");
    add_list(command, "--mean", "EXPR", expressions, "Estimate a mean, as in 'max(cpu, disk)'");
    command.add_flag("--rare", what.rare, "Estimate the probabilities by splitting, however small they are");
    command.add_flag("--distributions", what.distributions, "Estimate each queue's length distribution");
    add_value(command, "--window", "EVENTS", what.window, read_whole,
              "Average over this many events after each sample; 0 for bare samples (default: from a pilot)");
    add_value(command, "--confidence", "C", what.confidence, read_share, "Of the intervals (default: 0.95)");
    add_list(command, "--sweep", "KEY=VALUES", sweeps,
             "Repeat for each value, as in cpu.capacity=5:30:5 or customers=2,4,8");
    results.define(command, {"text", "json", "csv"});
    results.define_plot(command, "Draw the queue-length distributions, or the sweep");
    sampling.define(command, RunArguments::Jobs::yes);
  }

  void collect_queries() {
    auto condition = conditions.begin();
    auto expression = expressions.begin();
    for (const CLI::Option* option : parsed->parse_order()) {
      if (option->check_lname("prob")) what.queries.push_back({QueryKind::probability, *condition++});
      if (option->check_lname("mean")) what.queries.push_back({QueryKind::mean, *expression++});
    }
  }

  void run() {
    if (sweeps.size() > 1)
      throw InputError("--sweep varies one key; give it once, and fix the others with --set");
    collect_queries();
    const Model network = model.load();
    results.open(model.path, {sampling.options.job});
    const RunOptions options = sampling.wired(model.quiet, !results.is_csv());
    if (!sweeps.empty()) {
      const Sweep found = sweep(network, sweeps[0], what, options);
      results.write_report(found);
      if (found.interrupted) throw Interrupted();
      return;
    }
    what.distributions |= results.plots();
    const Estimate found = estimate(network, what, options);
    results.write_report(found);
    if (found.stopped_by == StopReason::interrupted) throw Interrupted();
  }

  const CLI::App* parsed = nullptr;
  ModelArguments model;
  RunArguments sampling;
  Results results;
  EstimateOptions what;
  std::vector<std::string> conditions;
  std::vector<std::string> expressions;
  std::vector<std::string> sweeps;
};

}  // namespace

void add_estimate(CLI::App& app) {
  add_command<EstimateCommand>(app, "estimate",
                               "Estimate every queue's metrics, and any probability or mean, with intervals");
}

}  // namespace exactq::cli
