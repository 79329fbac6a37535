#include "host/sampling/cpu/tables.hpp"

#include <algorithm>

#include "host/analysis/state_space.hpp"
#include "kernels/cpu/simd.hpp"

namespace exactq {
namespace {

constexpr Length longest_short = cpu::Short(~0U);

bool fits_codes(const EventTable& table) {
  const cpu::FleetCode code(table.columns());
  return table.columns() <= cpu::FleetCode::max_columns &&
         std::ranges::all_of(table.events, [&](const Event& event) { return code.holds(event); });
}

/// Whether a fleet's lanes hold every length. Envelopes start from the capacities, and a dominator has none.
bool fits_lanes(const Network& network, Method method) {
  for (uint32_t column = 0; column < network.columns(); ++column) {
    const bool stable = !network.traffic.empty() && network.traffic[column].stable;
    const bool by_load = stable && (method == Method::dominated || method == Method::product_form);
    if ((by_load ? longest_reached(network, column) : network.table.capacity[column]) > longest_short)
      return false;
  }
  return true;
}

/// Draws as `drawn` does, and acts as the events of `acting` that `ids` names; by default the same.
cpu::FleetView place_fleet(const EventTable& drawn, const EventTable& acting,
                           const std::vector<uint32_t>& ids, Arena& arena) {
  std::vector<uint32_t> codes(drawn.events.size());
  for (size_t id = 0; id < codes.size(); ++id)
    codes[id] = cpu::FleetCode(acting.columns()).of(acting.events[ids.empty() ? id : ids[id]]);
  std::vector<cpu::Short> places(acting.columns() + 1, longest_short);
  for (const Event& event : acting.events) places[event.to] = std::min(event.limit, longest_short - 1) + 1;
  return {drawn.alias.place(arena, codes), arena.place(places), acting.columns()};
}

}  // namespace

LaneShape cpu_shape() { return {false, uint32_t(cpu::simd_bytes())}; }

std::unique_ptr<cpu::Bound> place_cpu_bound(const Network& network, Method method, const ChainView& chain,
                                            Arena& arena, cpu::Deciding deciding) {
  switch (method) {
    case Method::states: {
      const std::vector<Length> states = enumerate_states(network);
      return cpu::states_bound(chain, {arena.place(states), states.size()});
    }
    case Method::diagram:
      if (network.kind == NetworkKind::multiclass)
        return cpu::class_diagram_bound(chain, place_class_diagram(network, cpu_shape(), arena));
      return cpu::diagram_bound(chain, place_diagram(network, cpu_shape(), arena));
    case Method::gap_free: return cpu::gap_free_bound(chain, place_gap_free(network, cpu_shape(), arena));
    case Method::implication:
      return cpu::implication_bound(
          network.table.events,
          place_implication(network.table.capacity, network.population[0], cpu_shape(), arena), deciding);
    case Method::cascade:
      return cpu::cascade_bound(chain, network.table.events.size(),
                                place_cascade(network, cpu_shape(), arena), deciding);
    default: return cpu::envelope_bound(chain);
  }
}

CpuTables::CpuTables(Task given)
    : task(std::move(given)),
      chain(task.network->table.place(arena)),
      window(task.measurement.place_window(arena)) {
  const Network& network = *task.network;
  if (task.method == Method::product_form) {
    product_form = place_product_form(network, arena);
  } else {
    bound = place_cpu_bound(
        network, task.method, chain, arena,
        task.yield == Yield::coupling_times ? cpu::Deciding::at_the_end : cpu::Deciding::early);
  }
  if (fits_codes(network.table) && fits_lanes(network, task.method))
    fleet = place_fleet(network.table, network.table, {}, arena);
  if (task.method == Method::dominated) {
    const Dominator reversed(network);
    dominator = reversed.place(network, arena);
    if (fleet && *std::ranges::max_element(network.servers) == 1) {
      fleet_backward = place_fleet(reversed.backward, reversed.backward, {}, arena);
      fleet_forward = place_fleet(reversed.backward, network.table, reversed.forward, arena);
    }
  }
  for (const SplittingPlan& plan : task.measurement.splittings) splittings.push_back(plan.place(arena));
}

}  // namespace exactq
