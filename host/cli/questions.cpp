#include "host/cli/questions.hpp"

namespace exactq::cli {

void Questions::define(CLI::App& command, Results& results) {
  parsed_ = &command;
  add_list(command, "--prob", "COND", conditions_, "Find a probability, as in 'cpu + disk >= 10'");
  add_list(command, "--mean", "EXPR", expressions_, "Find a mean, as in 'max(cpu, disk)'");
  add_list(command, "--quantile", "SHARE:EXPR", quantiles_, "Find a percentile, as in '0.99:response(db)'");
  command.add_flag("--distributions", distributions_, "Find each queue's length distribution");
  add_list(command, "--sweep", "KEY=VALUES", sweeps_,
           "Repeat for each value, as in cpu.capacity=5:30:5 or customers=2,4,8");
  results.define(command, {"text", "json", "csv"});
  results.define_plot(command, "Draw the queue-length distributions, or the sweep");
}

SolveOptions Questions::asked(const Results& results) const {
  if (sweeps_.size() > 1)
    throw InputError("--sweep varies one key; give it once, and fix the others with --set");
  SolveOptions what = {{}, distributions_ || (results.plots() && sweeps_.empty())};
  auto condition = conditions_.begin();
  auto expression = expressions_.begin();
  auto quantile = quantiles_.begin();
  for (const CLI::Option* option : parsed_->parse_order()) {
    if (option->check_lname("prob")) what.queries.push_back({QueryKind::probability, *condition++});
    if (option->check_lname("mean")) what.queries.push_back({QueryKind::mean, *expression++});
    if (option->check_lname("quantile")) what.queries.push_back({QueryKind::quantile, *quantile++});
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
  results.write_report(found);
  if (found.stopped_by == StopReason::interrupted) throw Interrupted();
}

}  // namespace exactq::cli
