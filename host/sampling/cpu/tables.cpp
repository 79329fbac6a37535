#include "host/sampling/cpu/tables.hpp"

#include "host/methods/method.hpp"
#include "host/sampling/copies.hpp"
#include "host/sampling/cpu/coupler.hpp"
#include "host/sampling/cpu/window_fleet.hpp"

namespace exactq {
namespace {

CpuSampler place_sampler(const Task& task, const ChainView& chain, Arena& arena) {
  const MethodSpec& spec = spec_of(task.method);
  if (!spec.exact()) return [] { return nullptr; };
  if (spec.place_on_cpu != nullptr) return spec.place_on_cpu(task, chain, arena);
  const auto deciding =
      task.yield == Yield::coupling_times ? cpu::Deciding::at_the_end : cpu::Deciding::early;
  return [&task, chain, make_bound = spec.place_bound(*task.chain, chain, arena, deciding)] {
    return std::make_unique<Coupler>(task, chain, make_bound());
  };
}

}  // namespace

CpuTables::CpuTables(Task given)
    : task(std::move(given)),
      chain(task.chain->table.place(arena)),
      sampler(place_sampler(task, chain, arena)),
      sketches(place_sketches(task, arena)),
      measurement(task.measurement.place(*task.chain, arena)) {
  if (task.yield == Yield::tallies) fleet = place_window_fleet(*task.chain, arena);
}

}  // namespace exactq
