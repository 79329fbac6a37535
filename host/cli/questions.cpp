#include "host/cli/questions.hpp"

#include "host/runs/named_figures.hpp"

namespace exactq::cli {

void Questions::define(CLI::App& command, Results& results) {
  parsed_ = &command;
  add_list(command, "--prob", "COND", conditions_, "Find a probability, as in 'cpu + disk >= 10'");
  add_list(command, "--mean", "EXPR", expressions_, "Find a mean, as in 'max(cpu, disk)'");
  add_list(command, "--quantile", "SHARE:EXPR", quantiles_, "Find a percentile, as in '0.99:response(db)'");
  add_list(
      command, "--tail", "EXPR=LEVELS", tails_,
      "Find the chance of exceeding each level, as in db=0:40:4; a queue with a capacity needs no levels");
  command.add_flag("--distributions", distributions_, "Find each queue's length distribution");
  add_list(command, "--sweep", "KEY=VALUES", sweeps_,
           "Repeat for each value, as in customers=2,4,8 or cpu.servers,cpu.capacity=5:30:5");
  add_text(command, "--target", "LEVEL", target_,
           "Search the sweep for the first value that meets this: '>= 0.8' for the first query, or\n"
           "'cpu.waiting_time < 2' for a metric");
  results.define(command, {"text", "json", "csv"});
  results.define_plot(command, "Draw the sweep, the tails, or else the queue-length distributions");
  results.define_log_plot(command);
  add_list(command, "--plot-metric", "NAME", results.plot_options.metrics,
           "Draw this against the sweep, as in cpu.utilization, or waiting_time for every queue's");
}

SolveOptions Questions::asked(const Model& model, const Results& results) const {
  if (sweeps_.size() > 1)
    throw InputError(
        "--sweep is given twice; name keys that move together as in a.rate,b.rate=1,2, and fix "
        "others with --set");
  if (!target_.empty() && sweeps_.empty())
    throw InputError("--target searches a sweep; add one, as in --sweep cpu.servers=1:100");
  for (const std::string& metric : results.plot_options.metrics) {
    if (sweeps_.empty() || !results.plots())
      throw InputError("--plot-metric needs --sweep and --plot; add them");
    count_figures(model, metric, "metrics");
  }
  SolveOptions what = {{}, distributions_ || (results.plots() && sweeps_.empty() && tails_.empty()), target_};
  auto condition = conditions_.begin();
  auto expression = expressions_.begin();
  auto quantile = quantiles_.begin();
  auto tail = tails_.begin();
  for (const CLI::Option* option : parsed_->parse_order()) {
    if (option->check_lname("prob")) what.queries.push_back({QueryKind::probability, *condition++});
    if (option->check_lname("mean")) what.queries.push_back({QueryKind::mean, *expression++});
    if (option->check_lname("quantile")) what.queries.push_back({QueryKind::quantile, *quantile++});
    if (option->check_lname("tail"))
      std::ranges::move(tail_queries(model, *tail++), std::back_inserter(what.queries));
  }
  return what;
}

void Questions::answer(Results& results, const std::function<Estimate()>& once,
                       const std::function<Sweep(const std::string&)>& swept) const {
  if (!sweeps_.empty()) {
    const Sweep found = swept(sweeps_[0]);
    results.write_report(found);
    if (found.interrupted) throw Interrupted();
    return;
  }
  const Estimate found = once();
  Estimate shown = found;
  // Those that only the plot asked for would flood a terminal.
  if (!distributions_ && results.is_text())
    for (QueueEstimate& queue : shown.queues) queue.distribution.clear();
  results.write_report(shown, found);
  if (found.stopped_by == StopReason::interrupted) throw Interrupted();
}

}  // namespace exactq::cli
