#include "host/runs/automatic.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/chain/state_space.hpp"
#include "host/solver/general_states.hpp"
#include "host/solver/solver.hpp"
#include "host/statistics/pilot.hpp"

namespace exactq {
namespace {

// Mean coupling times, in a method's rough nanoseconds. A sample takes a few, and an estimate hundreds of
// samples. Changing the first changes the samples that a seed gives.
constexpr double slow_sample = 5e8;
constexpr double slow_estimate = 2e7;
// One replica might couple at once by luck.
constexpr uint64_t trial_replicas = 3;
constexpr uint64_t solving_memory = 4'000'000'000;
constexpr uint64_t trial_memory = 1'000'000'000;

/// A queue cannot forget its start before an event has touched it, unless the method starts it empty.
double least_coupling_steps(const Chain& chain) {
  std::vector<double> touching(chain.columns() + 1);
  for (size_t id = 0; id < chain.table.events.size(); ++id) {
    for (const Move move : chain.table.moves_of(chain.table.events[id])) {
      touching[move.from] += chain.table.rates[id];
      touching[move.to] += chain.table.rates[id];
    }
  }
  if (state_count(chain) == 1) return 0;
  const double total_rate = chain.table.total_rate();
  double steps = 0;
  for (uint32_t column = 0; column < chain.columns(); ++column) {
    const double busy = chain.traffic.empty() ? 1 : std::min(chain.traffic[column].load, 1.0);
    if (touching[column] > 0) steps = std::max(steps, busy * total_rate / touching[column]);
  }
  return steps;
}

/// By a trial on a seed of its own, which makes the answer a fact about the model.
bool is_slow(const std::shared_ptr<const Chain>& chain, Method method, double nanoseconds,
             const Heartbeat& heartbeat) {
  const MethodSpec& spec = spec_of(method);
  if (!spec.couples()) return false;
  const double slow_steps = nanoseconds / spec.nanoseconds_a_step(*chain);
  if (chain->basic && least_coupling_steps(*chain) > slow_steps) return true;
  const Footprint needed = spec.footprint(*chain, {false, 32});
  if (2 * (needed.tables + needed.replica) > trial_memory) return true;
  const Task task = {chain, method, 0, end_of_time / 2, trial_memory, Yield::coupling_times, {}};
  auto left = uint64_t(trial_replicas * slow_steps);
  for (uint64_t replica = 0; replica < trial_replicas; ++replica) {
    const std::optional<uint64_t> steps =
        trial_coupling(task, {first_pilot_index + replica, 1}, left, 1, heartbeat);
    if (!steps || *steps >= left) return true;
    left -= *steps;
  }
  return false;
}

/// Whichever is the cheaper to find out comes first: only a basic chain's states can be counted without a
/// list.
bool small_and_slow(const std::shared_ptr<const Chain>& chain, Method method, double nanoseconds,
                    const Heartbeat& heartbeat) {
  if (chain->basic ? !solves_quickly(*chain) : surely_over(*chain, quick_general_states)) return false;
  return is_slow(chain, method, nanoseconds, heartbeat) && solves_quickly(*chain);
}

}  // namespace

MethodChoice choose_method(const std::shared_ptr<const Chain>& chain, const Heartbeat& heartbeat) {
  MethodChoice best = best_method(*chain);
  // Two copies of a line are about as slow to meet as its corners, so `pairs` would gain nothing.
  const bool may_take_pairs = !chain->basic && best.method != Method::corners;
  if (!(may_take_pairs ? is_slow : small_and_slow)(chain, best.method, slow_sample, heartbeat)) return best;
  if (!solves_quickly(*chain))
    return {Method::pairs, fmt::format("{} would take seconds a sample", to_string(best.method))};
  return {Method::direct, spec_of(Method::direct).merit(*chain).reason};
}

Method resolve_method(const std::shared_ptr<const Chain>& chain, Method asked, const Heartbeat& heartbeat) {
  if (asked == Method::automatic) return choose_method(chain, heartbeat).method;
  require_applicable(*chain, asked);
  return asked;
}

Method exact_method(const Chain& chain, Method method, bool automatic) {
  if (spec_of(method).exact()) return method;
  if (automatic && spec_of(best_coupling_method(chain)).exact()) return best_coupling_method(chain);
  if (automatic && is_solvable(chain, solving_memory)) return Method::direct;
  if (automatic && obstacle(chain, Method::product_form).empty()) return Method::product_form;
  const std::string why =
      !automatic ? fmt::format("method {} gives no exact samples", to_string(method))
      : !chain.finite()
          ? fmt::format("no method samples {} exactly, as {} and {}", chain.model.source,
                        obstacle(chain, Method::product_form), obstacle(chain, Method::direct))
          : fmt::format("no method samples {} exactly, as {} and its states are too many to solve ({})",
                        chain.model.source, obstacle(chain, Method::states), states_in_words(chain));
  throw InputError(why +
                   "; `weighted` gives signed samples by method pairs, and estimate gives unbiased figures");
}

bool better_solved(const std::shared_ptr<const Chain>& chain, const Heartbeat& heartbeat) {
  const Method method = best_method(*chain).method;
  return (!chain->basic && method == Method::direct) ||
         small_and_slow(chain, method, slow_estimate, heartbeat);
}

}  // namespace exactq
