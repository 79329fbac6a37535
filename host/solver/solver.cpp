#include "host/solver/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include <exactq/error.hpp>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/memory.hpp"
#include "host/chain/state_space.hpp"
#include "host/model/text/messages.hpp"
#include "host/solver/balance.hpp"
#include "host/solver/general_states.hpp"
#include "kernels/common/step.hpp"

namespace exactq {
namespace {

constexpr double most_states = 2e7;
constexpr double most_links = 2e9;  // They are numbered in 32 bits.
constexpr double quick_states = 1.5e5;
constexpr double quick_links = 5e6;
// Fixed, not the machine's, so that `direct` draws from the same solution everywhere.
constexpr BalanceLimits usual_limits = {
    .elimination_operations = 2e9, .tolerance = 1e-11, .cycles = 1500, .fallback_operations = 3e11};

/// At most: a state has one for each transition that has a customer to serve.
double link_count(const Chain& chain) {
  std::vector<double> by_column(chain.columns() + 1);
  for (const Transition& transition : chain.table.transitions) ++by_column[transition.event.from];
  double links = by_column.back();
  by_column.pop_back();
  double busy = chain.population.empty() ? chain.columns() : 0;
  for (const Length customers : chain.population) busy += customers;
  std::ranges::sort(by_column, std::ranges::greater());
  for (size_t column = 0; column < by_column.size() && double(column) < busy; ++column)
    links += by_column[column];
  return state_count(chain) * links;
}

/// Numbers states in the order in which they are first seen.
class StateNumbers {
 public:
  StateNumbers(Solution& solution, size_t most)
      : solution_(solution), table_(std::bit_ceil(2 * most), nobody) {}

  [[nodiscard]] uint32_t size() const { return size_; }

  uint32_t of(std::span<const Length> state) {
    uint64_t hash = 0;
    for (const Length length : state) hash = (hash + length + (hash >> 32)) * 0x9E3779B97F4A7C15;
    for (size_t place = hash >> 32;; ++place) {
      uint32_t& number = table_[place & (table_.size() - 1)];
      if (number == nobody) {
        EXACTQ_ASSERT(2 * size_t{size_} < table_.size());
        solution_.states.insert(solution_.states.end(), state.begin(), state.end());
        return number = size_++;
      }
      if (std::ranges::equal(state, solution_.state(number))) return number;
    }
  }

 private:
  Solution& solution_;
  std::vector<uint32_t> table_;
  uint32_t size_ = 0;
};

RateMatrix list_states(const Chain& chain, Solution& solution, const Heartbeat& heartbeat) {
  HostArena arena;
  const ChainView view = chain.table.place(arena);
  StateNumbers numbers(solution, size_t(state_count(chain)));
  std::vector<Length> x = first_state(chain);
  const std::span<const Length> columns(x.data(), view.columns);
  RateMatrix outgoing;
  for (uint32_t state = numbers.of(columns); state < numbers.size(); ++state) {
    if (state % 1024 == 0) heartbeat();
    std::ranges::copy(solution.state(state), x.begin());
    for (const Transition& transition : chain.table.transitions) {
      const double rate = transition.rate_in(x.data());
      if (rate == 0) continue;
      for_each_outcome(view, transition.event, x.data(), [&](const Change& change, double chance) {
        if (!changes_state(view, change)) return;
        commit(change, x.data());
        if (const uint32_t next = numbers.of(columns); next != state) outgoing.add(next, rate * chance);
        commit({change.from, change.to, -change.taken, -change.given}, x.data());
      });
    }
    outgoing.end_row();
  }
  return outgoing;
}

RateMatrix list_general(const Chain& chain, uint64_t max_memory, Solution& solution,
                        const Heartbeat& heartbeat) {
  const bool hopeless = surely_over(chain, most_general_states);
  std::optional<RateMatrix> outgoing =
      hopeless ? std::nullopt
               : list_general_states(chain, most_general_states, max_memory, solution, heartbeat);
  if (outgoing) return std::move(*outgoing);
  throw LimitError(fmt::format(
      "{} has {} states with its phases and orders, and at most {:.0f} such can be solved, or fewer if they "
      "are "
      "long; use estimate, or fewer customers or smaller capacities",
      chain.model.source,
      hopeless ? "about " + states_in_words(chain) : fmt::format("over {}", solution.starts.size() - 2),
      most_general_states));
}

}  // namespace

std::string states_in_words(const Chain& chain) {
  if (!chain.finite()) return "infinite";
  if (chain.basic) return state_count_text(chain);
  if (const std::optional<size_t> count = quick_state_count(chain)) return std::to_string(*count);
  return surely_over(chain, quick_general_states)
             ? fmt::format("{:.1e}", std::min(chain.general->rough_states, 1e308))
             : fmt::format("over {:.0f}", quick_general_states);
}

double solver_bytes(const Chain& chain) {
  if (!chain.basic) {
    const double states = quick_state_count(chain)
                              ? double(*quick_state_count(chain))
                              : std::max(quick_general_states, chain.general->rough_states);
    return states * (8.0 * chain.general->counts + 700) + std::min(32 * states * states, 2e8);
  }
  // The second term is room for the bands of a small chain's elimination.
  const double states = state_count(chain);
  return states * (8.0 * chain.columns() + 250) + std::min(32 * states * states, 2e8) +
         44 * link_count(chain);
}

bool is_solvable(const Chain& chain, uint64_t max_memory) {
  if (!chain.basic)
    return solves_quickly(chain) || (chain.finite() && chain.general->rough_states <= most_general_states &&
                                     solver_bytes(chain) <= double(max_memory));
  return chain.finite() && state_count(chain) <= most_states && link_count(chain) <= most_links &&
         solver_bytes(chain) <= double(max_memory);
}

bool solves_quickly(const Chain& chain) {
  if (!chain.basic) return quick_state_count(chain).has_value();
  return chain.finite() && state_count(chain) <= quick_states && link_count(chain) <= quick_links;
}

Solution solve_chain(const Chain& chain, uint64_t max_memory, const Heartbeat& heartbeat) {
  const std::string& source = chain.model.source;
  if (!chain.finite())
    throw InputError(fmt::format("{} has infinitely many states, as {}; give it a capacity, or use estimate",
                                 source, chain.features.at(Feature::unlimited_queues)));
  if (chain.basic && !is_solvable(chain, max_memory)) {
    const std::string size = fmt::format("{} states", state_count_text(chain));
    const char* way_out = "use estimate, or fewer customers or smaller capacities";
    if (state_count(chain) <= most_states)
      require_memory(solver_bytes(chain), max_memory, "solving " + size, way_out);
    throw LimitError(
        fmt::format("{} has {}, and at most {:.0f} states with {:.0f} links between them can be solved; {}",
                    source, size, most_states, most_links, way_out));
  }

  Solution solution = {chain.columns(), {}, {}};
  BalanceLimits within_memory = usual_limits;
  within_memory.bytes = solver_bytes(chain) / 2;
  within_memory.fallback_bytes = std::min(4e9, double(max_memory));
  Balance found = balance(chain.basic ? list_states(chain, solution, heartbeat)
                                      : list_general(chain, max_memory, solution, heartbeat),
                          within_memory, heartbeat);
  if (!found.unique)
    throw NoSteadyState(fmt::format(
        "{} can settle in more than one steady state; change its routes so that every state can be left",
        source));
  if (found.error > usual_limits.tolerance)
    throw LimitError(fmt::format(
        "solving {} has not converged: a probability is still in doubt by {:.1g} of itself; use estimate",
        source, found.error));
  solution.probability = std::move(found.probability);
  // The iteration keeps such states at a floor, which says nothing of their true probability.
  if (found.error > 0)
    std::ranges::replace_if(solution.probability, [](double chance) { return chance < least_resolved; }, 0);
  return solution;
}

}  // namespace exactq
