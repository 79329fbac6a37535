// Solves the chain numerically, and draws from the solution.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/chain/state_space.hpp"
#include "host/methods/direct/law.hpp"
#include "host/methods/method.hpp"
#include "host/solver/solver.hpp"

namespace exactq::methods::direct {
namespace {

// Whether coupling is slower than solving takes a trial, which host/runs/automatic.cpp makes.
Merit merit(const Chain& /*chain*/) {
  return {Merit::last_resort, "the chain is small, and would be slow to couple"};
}

Footprint footprint(const Chain& chain, LaneShape shape) {
  const double table = state_count(chain) * (state_bytes(chain) + sizeof(uint64_t));
  return {shape.gpu ? table : solver_bytes(chain), state_bytes(chain)};
}

std::any prepare(const Task& task, const Heartbeat& heartbeat) {
  const Solution solution = solve_chain(*task.chain, task.max_memory, heartbeat);
  std::vector<uint32_t> order(solution.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](uint32_t a, uint32_t b) {
    return std::ranges::lexicographical_compare(solution.state(a), solution.state(b));
  });

  // Whole numbers of words that sum to 2^64. The likeliest state absorbs the rounding.
  std::vector<uint128> words;
  words.reserve(order.size());
  for (const uint32_t state : order) words.push_back(uint128(std::ldexp(solution.probability[state], 64)));
  *std::ranges::max_element(words) +=
      (uint128{1} << 64) - std::accumulate(words.begin(), words.end(), uint128{0});

  Law law;
  uint128 later = uint128{1} << 64;
  for (size_t next = 0; next < order.size(); ++next) {
    if (words[next] == 0) continue;
    law.survival.push_back(uint64_t(later -= words[next]));
    std::ranges::copy(solution.state(order[next]), std::back_inserter(law.states));
  }
  return law;
}

CpuSampler place_on_cpu(const Task& task, const ChainView& /*view*/, Arena& arena) {
  return draw_on_cpu(task, place_law(task, arena));
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "direct",
          .family = "direct",
          .accepts = {open, closed, classes, several_servers, losses, blocking, routers, negative_customers,
                      priority, longest, sharing},
          .merit = merit,
          .footprint = footprint,
          .prepare = prepare,
          .place_on_cpu = place_on_cpu};
}

}  // namespace exactq::methods::direct
