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
Merit merit(const Chain& chain) {
  return {Merit::last_resort, chain.basic ? "the chain is small, and would be slow to couple"
                                          : "the chain is small enough to solve"};
}

Footprint footprint(const Chain& chain, LaneShape shape) {
  // Only listing the states of a general chain tells, and that checks the memory as it goes.
  if (!chain.basic)
    return {solves_quickly(chain) ? solver_bytes(chain) : 0, copies_footprint(chain, shape).replica};
  const double table = state_count(chain) * (state_bytes(chain) + sizeof(uint64_t));
  return {shape.gpu ? table : solver_bytes(chain), state_bytes(chain)};
}

std::any prepare(const Task& task, const Heartbeat& heartbeat) {
  Solution solution = solve_chain(*task.chain, task.max_memory, heartbeat);
  const uint32_t columns = task.chain->columns();
  std::vector<uint32_t> order(solution.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](uint32_t a, uint32_t b) {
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
    std::ranges::copy(solution.state(order[next]).first(columns), std::back_inserter(law.states));
    if (!task.chain->basic) law.states.push_back(solution.starts[order[next]]);
  }
  if (!task.chain->basic) law.packed = std::move(solution.states);
  return law;
}

CpuSampler place_on_cpu(const Task& task, const ChainView& /*view*/, Arena& arena) {
  return draw_on_cpu(task, place_law(task, arena));
}

}  // namespace

MethodSpec spec() {
  return {
      .name = "direct",
      .family = "direct",
      .accepts = FeatureSet::all().without(Feature::unlimited_queues),
      .merit = merit,
      .footprint = footprint,
      .prepare = prepare,
      .place_on_cpu = place_on_cpu,
      .sketch =
          [](const Chain& chain) { return chain.basic ? general::Sketch::columns : general::Sketch::packed; },
      .place_states =
          [](const Task& task, Arena& arena) {
            return arena.place(std::any_cast<const Law&>(*task.prepared).packed);
          }};
}

}  // namespace exactq::methods::direct
