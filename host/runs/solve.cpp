#include "host/runs/solve.hpp"

#include "host/runs/run.hpp"
#include "host/statistics/solved.hpp"

namespace exactq {

Estimate solve_watched(const Chain& chain, const SolveOptions& what, const RunOptions& options,
                       Watch& watch) {
  Estimate result = solved_figures(chain, what, memory_limit(options), watch.heartbeat());
  result.run = {Method::direct, "cpu", options.seed.value_or(0)};
  result.seconds = watch.seconds();
  return result;
}

Estimate solve(const Model& model, const SolveOptions& what, const RunOptions& options) {
  if (!options.job.empty()) throw InputError("a solution is not kept in a job; leave `job` out");
  Watch watch(options);
  return solve_watched(*chain_of(model, options), what, options, watch);
}

}  // namespace exactq
