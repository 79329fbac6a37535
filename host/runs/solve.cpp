#include "host/runs/solve.hpp"

#include "host/model/provenance.hpp"
#include "host/runs/guarantee.hpp"
#include "host/runs/run.hpp"
#include "host/solver/solver.hpp"
#include "host/statistics/convolved.hpp"
#include "host/statistics/solved.hpp"

namespace exactq {

Estimate solve_watched(const Chain& chain, const SolveOptions& what, const RunOptions& options, Watch& watch,
                       Persistence persistence) {
  require_consent(chain, options);
  // The solver has always taken small basic chains, and reported as `direct`.
  std::optional<Estimate> convolved;
  if (!chain.basic || !solves_quickly(chain))
    convolved = convolved_figures(chain, what, memory_limit(options), persistence, watch.heartbeat());
  Estimate result = convolved
                        ? *convolved
                        : solved_figures(chain, what, memory_limit(options), persistence, watch.heartbeat());
  result.run = {convolved ? Method::product_form : Method::direct, "cpu", options.seed.value_or(0)};
  result.seconds = watch.seconds();
  state_guarantee(result, chain, std::nullopt);
  return result;
}

Estimate solve(const Model& model, const SolveOptions& what, const RunOptions& options) {
  if (!options.job.empty()) throw InputError("a solution is not kept in a job; leave `job` out");
  Watch watch(options);
  const bool has_times = asks_for_times(what.queries);
  const GeneralTables tables = has_times ? GeneralTables::for_times : GeneralTables::if_needed;
  return solve_watched(Chain(has_times ? with_time_caveats(model) : model, memory_limit(options), tables),
                       what, options, watch, Persistence::full);
}

}  // namespace exactq
