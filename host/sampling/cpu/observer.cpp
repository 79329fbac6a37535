#include "host/sampling/cpu/observer.hpp"

#include <algorithm>
#include <numeric>

#include "host/sampling/cpu/open_fleet.hpp"
#include "kernels/common/splitting.hpp"
#include "kernels/cpu/innovations.hpp"

namespace exactq {
namespace {

using cpu::fleet_size;

constexpr uint64_t events_between_stops = 1 << 16;

class Splitter {
 public:
  Splitter(const CpuTables& tables, uint32_t query)
      : tables_(tables),
        plan_(tables.splittings[query]),
        query_(query),
        states_((plan_.top + 1) * (tables.chain.columns + 1)),
        trials_(plan_.top + 1) {}

  uint64_t score(uint64_t index, const Length* sample, const StopFlag& stop) {
    // Local copies, which stores to the states cannot be thought to change.
    const ChainView chain = tables_.chain;
    const SplittingView plan = plan_;
    const Stream stream = {tables_.task.seed, index, phase::splitting + query_};
    const Splitting splitting(chain, plan, states_.data(), trials_.data());
    cpu::EventBuffer events(chain.alias, stream);
    SplittingProgress progress = splitting.start(sample);
    while (progress.depth >= 0) {
      stop.check();
      splitting.run(progress, events, stream, progress.events_used + events_between_stops,
                    [](int64_t, uint32_t, int64_t) {});
    }
    return progress.score;
  }

 private:
  const CpuTables& tables_;
  const SplittingView& plan_;
  uint32_t query_;
  std::vector<Length> states_;
  std::vector<Trial> trials_;
};

}  // namespace

std::vector<Tally> tally_samples(const CpuTables& tables, Range range, std::span<const Length> samples,
                                 const StopFlag& stop) {
  const std::vector<TallyRule>& rules = tables.task.measurement.rules;
  const WindowView& window = tables.window;
  const uint32_t columns = tables.chain.columns;
  const auto observations_between_stops =
      uint32_t(1 + events_between_stops / (window.spacing + window.program.size));
  std::vector<Tally> tallies(rules.size(), Tally::none());
  std::vector<uint64_t> sums(rules.size() * fleet_size);
  AlignedBytes memory(fleet_bytes(tables));
  auto* states = static_cast<Length*>(memory.data());
  std::vector<Splitter> splitters;
  splitters.reserve(tables.splittings.size());
  for (uint32_t query = 0; query < tables.splittings.size(); ++query) splitters.emplace_back(tables, query);

  std::vector<uint64_t> indices;
  for (uint64_t done = 0; done < range.count; done += fleet_size) {
    indices.resize(lesser<uint64_t>(fleet_size, range.count - done));
    std::iota(indices.begin(), indices.end(), range.first + done);
    std::ranges::fill(sums, 0);
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      const Length* sample = &samples[(done + lesser<size_t>(lane, indices.size() - 1)) * columns];
      for (uint32_t column = 0; column < columns; ++column)
        states[column * fleet_size + lane] = sample[column];
      for (size_t query = 0; query < splitters.size() && lane < indices.size(); ++query)
        sums[(window.observables + query) * fleet_size + lane] =
            splitters[query].score(indices[lane], sample, stop);
    }
    const cpu::FleetStreams streams = fleet_streams(tables.task.seed, phase::window, indices);
    // A few replicas are quicker one by one than in a fleet's lanes.
    const cpu::FleetView* fleet = tables.fleet && indices.size() > fleet_size / 8 ? &*tables.fleet : nullptr;
    for (uint32_t first = 0; first < window.observations; first += observations_between_stops) {
      stop.check();
      cpu::fleet_windows(tables.chain, fleet, window, streams, indices.size(),
                         {first, lesser(window.observations, first + observations_between_stops)}, states,
                         sums.data());
    }
    for (size_t observable = 0; observable < rules.size(); ++observable) {
      const TallyRule rule = rules[observable];
      Tally tally = tallies[observable];
      for (size_t lane = 0; lane < indices.size(); ++lane)
        tally = tally + Tally::of(sums[observable * fleet_size + lane],
                                  sums[rule.partner * fleet_size + lane], rule.ceiling);
      tallies[observable] = tally;
    }
  }
  return tallies;
}

}  // namespace exactq
