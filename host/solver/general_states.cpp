#include "host/solver/general_states.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/general/packing.hpp"
#include "host/chain/general/successors.hpp"
#include "host/chain/memory.hpp"
#include "host/solver/packed_numbers.hpp"

namespace exactq {
namespace {

// Words and links that a state may have on average, before the chain counts as larger than its states say.
constexpr double work_a_state = 400;
constexpr double roughness = 30;
constexpr uint64_t quick_memory = 1'000'000'000;

}  // namespace

bool surely_over(const Chain& chain, double states) {
  return !chain.finite() || !(chain.general->rough_states <= roughness * states);
}

std::optional<RateMatrix> list_general_states(const Chain& chain, double most, uint64_t max_memory,
                                              Solution& solution, const Heartbeat& heartbeat) {
  std::optional<RateMatrix> outgoing;
  with_enough_room(*chain.general, max_memory, [&](const HostNetwork& network) {
    solution = {network->counts, {}, {}, {0}};
    outgoing.emplace();
    PackedNumbers numbers(solution);
    Successors successors(*network);
    Packer packer(*network);
    // A step can fall in very many ways, so even one state's must be able to end the work.
    struct TooMany {};
    double work = 0;
    try {
      for (uint32_t state = numbers.of(chain.general->first_state); state < numbers.size(); ++state) {
        const auto link = [&](const Length* x, double rate, const auto& /*gauges*/) {
          if (const uint32_t next = numbers.of(packer.pack(x)); next != state) outgoing->add(next, rate);
          if (numbers.size() > most || ++work + double(solution.states.size()) > most * work_a_state)
            throw TooMany();
          if (uint64_t(work) % 4096 != 0) return;
          heartbeat();
          require_memory(8.0 * double(solution.states.size()) + 250.0 * numbers.size() +
                             44.0 * double(outgoing->rate.size()),
                         max_memory, fmt::format("solving over {} states", numbers.size()),
                         "use estimate, or fewer customers or smaller capacities");
        };
        if (!successors.of_packed(solution.state(state).data(), link)) return false;
        outgoing->end_row();
      }
    } catch (const TooMany&) {
      outgoing.reset();
    }
    return true;
  });
  return outgoing;
}

std::optional<size_t> quick_state_count(const Chain& chain) {
  std::call_once(chain.quick_count->once, [&] {
    Solution listed;
    if (!surely_over(chain, quick_general_states) &&
        list_general_states(chain, quick_general_states, quick_memory, listed, [] {}))
      chain.quick_count->states = listed.starts.size() - 1;
  });
  return chain.quick_count->states;
}

std::vector<double> solved_count_rates(const Chain& chain, const Solution& solution, uint64_t max_memory,
                                       const Heartbeat& heartbeat) {
  std::vector<double> rates;
  with_enough_room(*chain.general, max_memory, [&](const HostNetwork& network) {
    rates.assign(network->gauges(), 0);
    Successors successors(*network);
    for (size_t state = 0; state < solution.size(); ++state) {
      if (state % 1024 == 0) heartbeat();
      const auto add = [&](const Length* /*x*/, double rate, const std::vector<uint32_t>& gauges) {
        for (const uint32_t gauge : gauges) rates[gauge] += solution.probability[state] * rate;
      };
      if (!successors.of_packed(solution.state(state).data(), add)) return false;
    }
    return true;
  });

  // Only drawn events report who holds a shared server.
  const HostNetwork network(*chain.general, 1);
  for (uint32_t index = 0; index < network->station_count; ++index) {
    const general::Station& station = network->stations[index];
    if (station.order != general::Order::sharing && station.order != general::Order::longest) continue;
    for (uint32_t stage = 0; stage < station.stages; ++stage) {
      double& rate = rates[general::gauge_of(
          general::Count::attended,
          station.first_column + network->stages[station.first_stage + stage].class_index)];
      for (size_t state = 0; state < solution.size(); ++state)
        rate += solution.probability[state] * chain.general->server_rates[index] *
                general::servers_of_stage(*network, station, solution.state(state).data(), stage);
    }
  }
  return rates;
}

}  // namespace exactq
