#include "host/sampling/cpu/observer.hpp"

#include <algorithm>
#include <numeric>

#include "host/sampling/cpu/fleets.hpp"
#include "host/sampling/cpu/splitting.hpp"
#include "kernels/common/window.hpp"
#include "kernels/cpu/controls.hpp"

namespace exactq {
namespace {

using cpu::fleet_size;

constexpr uint64_t events_between_stops = 1 << 16;

}  // namespace

std::vector<Tally> tally_samples(const CpuTables& tables, Range range, std::span<const Length> samples,
                                 const StopFlag& stop) {
  const std::vector<TallyRule>& rules = tables.task.measurement.rules;
  const WindowView& window = tables.measurement.window;
  const uint32_t columns = tables.chain.columns;
  const auto observations_between_stops = uint32_t(
      1 + events_between_stops / (window.spacing + window.program.size + tables.chain.transition_count));
  std::vector<Tally> tallies(rules.size(), Tally::none());
  std::vector<uint64_t> sums(rules.size() * fleet_size);
  AlignedBytes memory(fleet_bytes(tables.chain));
  auto* states = memory.as<Length>();
  std::vector<uint64_t> totals(all_gauges * tables.chain.places * fleet_size);
  std::vector<double> rates(flow_gauges * tables.chain.places * fleet_size);
  std::optional<cpu::ControlSums> controls;
  if (tables.measurement.controls.spacing != 0) controls.emplace(tables.measurement.controls);

  std::vector<uint64_t> indices;
  for (uint64_t done = 0; done < range.count; done += fleet_size) {
    indices.resize(lesser<uint64_t>(fleet_size, range.count - done));
    std::iota(indices.begin(), indices.end(), range.first + done);
    std::ranges::fill(sums, 0);
    if (controls) controls->clear(indices.size());
    if (window.observations > 1) std::ranges::fill(totals, 0);
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      const Length* sample = &samples[(done + lesser<size_t>(lane, indices.size() - 1)) * columns];
      for (uint32_t column = 0; column < columns; ++column)
        states[column * fleet_size + lane] = sample[column];
      if (lane < indices.size())
        score_rare_events(tables.chain, tables.measurement,
                          {tables.task.seed, indices[lane], phase::splitting}, sample,
                          {sums.data() + lane, fleet_size}, stop);
    }
    const cpu::FleetStreams streams = fleet_streams(tables.task.seed, phase::window, indices);
    // A few replicas are quicker one by one than in a fleet's lanes.
    const cpu::FleetView* fleet = tables.fleet && indices.size() > fleet_size / 8 ? &*tables.fleet : nullptr;
    for (uint32_t first = 0; first < window.observations; first += observations_between_stops) {
      stop.check();
      cpu::fleet_windows(tables.chain, fleet, window, streams, indices.size(),
                         {first, lesser(window.observations, first + observations_between_stops)},
                         {states, sums.data(), totals.data(), rates.data(), controls ? &*controls : nullptr});
    }
    if (controls) {
      controls->fold();
      controls->record(sums.data());
    }
    for (const Meter& meter : window.total_meters)
      for (uint32_t lane = 0; lane < fleet_size; ++lane)
        sums[meter.observable * fleet_size + lane] =
            read_meter(meter, Strided<uint64_t>{&totals[lane], fleet_size});
    for (size_t observable = 0; observable < rules.size(); ++observable) {
      const TallyRule rule = rules[observable];
      Tally tally = tallies[observable];
      for (size_t lane = 0; lane < indices.size(); ++lane)
        tally = tally +
                Tally::of(sums[observable * fleet_size + lane], sums[rule.partner * fleet_size + lane], rule);
      tallies[observable] = tally;
    }
  }
  return tallies;
}

}  // namespace exactq
