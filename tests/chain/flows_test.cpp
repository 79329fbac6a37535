// The flows that come out of the step, and the faster ways of counting them.
#include "host/chain/state_space.hpp"
#include "host/sampling/cpu/fleets.hpp"
#include "host/sampling/cpu/window_fleet.hpp"
#include "host/statistics/metrics.hpp"
#include "kernels/common/window.hpp"
#include "kernels/cpu/simd.hpp"
#include "tests/support/random_networks.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {
namespace {

using cpu::fleet_size;

/// By gauge and place, one plain step at a time.
std::vector<uint64_t> plain_totals(const ChainView& chain, std::vector<Length> x, const Stream& stream,
                                   uint64_t steps) {
  std::vector<uint64_t> totals(all_gauges * chain.places);
  EventReader events(chain.alias, stream);
  for (uint64_t time = 0; time < steps; ++time) {
    std::vector<int64_t> expected(x.begin(), x.end());
    expected.resize(chain.places);
    step(
        chain, chain.events[events(time)], x.data(), choice_at(stream, time),
        [&](Flow flow, uint32_t place, int32_t count) {
          if (is_gauged(flow)) totals[gauge_at(chain, gauge_of(flow), place)] += count;
          expected[place] += flow == Flow::entered ? count : gauge_of(flow) == Gauge::departures ? -count : 0;
        });
    for (uint32_t column = 0; column < chain.columns; ++column) {
      EXPECT_EQ(x[column], expected[column]) << "the flows do not add up to the change";
      totals[gauge_at(chain, Gauge::length, column)] += x[column];
      totals[gauge_at(chain, Gauge::full, column)] += x[column] == chain.capacity[column];
    }
  }
  return totals;
}

void expect_plain_totals(const Chain& chain, const ChainView& view, const cpu::FleetView* fleet,
                         std::vector<Length> start = {}) {
  constexpr uint32_t spacing = 1100;
  const Meter meter = {};
  const WindowView window = {{}, {}, {&meter, 1}, 0, spacing, 3};
  if (start.empty()) start = first_state(chain);
  std::vector<Length> states;
  for (const Length length : start) states.insert(states.end(), fleet_size, length);
  std::vector<uint64_t> totals(all_gauges * view.places * fleet_size);
  const std::array<uint64_t, 2> indices = {5, 6};
  const cpu::FleetStreams streams = fleet_streams(1, phase::window, indices);
  cpu::fleet_windows(view, fleet, window, streams, 2, {0, 3},
                     {states.data(), nullptr, totals.data(), nullptr});

  const std::vector<uint64_t> expected = plain_totals(view, start, streams.of(1), 2 * spacing);
  for (const Gauge gauge : {Gauge::departures, Gauge::losses, Gauge::length, Gauge::full}) {
    for (uint32_t place = 0; place < view.places; ++place) {
      if (place == view.columns) continue;
      ASSERT_EQ(totals[gauge_at(view, gauge, place) * fleet_size + 1], expected[gauge_at(view, gauge, place)])
          << "gauge " << int(gauge) << " at " << place << (fleet != nullptr ? " in a fleet\n" : "\n")
          << to_toml(chain.model);
    }
  }
}

TEST(Flows, WindowsAndFleetsCountWhatTheStepReports) {
  RandomNetworks random(53);
  int fleets = 0;
  int ruled_fleets = 0;
  for (uint64_t turn = 0; turn < 160; ++turn) {
    const Chain chain(random.any(turn), 1 << 30);
    HostArena arena;
    const ChainView view = chain.table.place(arena);
    expect_plain_totals(chain, view, nullptr);
    const std::optional<cpu::FleetView> fleet = place_window_fleet(chain, arena);
    if (!fleet) continue;
    ++(fleet->rules == nullptr ? fleets : ruled_fleets);
    for (const cpu::SimdTarget& target : cpu::simd_targets()) {
      cpu::force_simd_target(target.id);
      expect_plain_totals(chain, view, &*fleet);
    }
    cpu::force_simd_target(0);
  }
  EXPECT_GT(fleets, 60);
  EXPECT_GT(ruled_fleets, 40);
}

TEST(Flows, FleetsFollowQueuesLongerThanAByte) {
  // Queues rise and fall as fast as they can, through the lengths at which servers start and bytes end.
  for (const char* servers : {"1", "158", "159"}) {
    for (const char* rate : {"1e-4", "1", "1e4"}) {
      const Chain chain(example_model("tandem", {"first.capacity=400", "second.capacity=260",
                                                 std::string("first.rate=") + rate,
                                                 std::string("first.servers=") + servers, "second.rate=0.5"}),
                        1 << 30);
      HostArena arena;
      const cpu::FleetView fleet = place_window_fleet(chain, arena).value();
      for (const cpu::SimdTarget& target : cpu::simd_targets()) {
        cpu::force_simd_target(target.id);
        for (const Length first : {0, 400})
          expect_plain_totals(chain, chain.table.place(arena), &fleet, {first, 100, 0});
      }
      cpu::force_simd_target(0);
    }
  }
}

TEST(Flows, FleetsHoldLotteriesOfManyTickets) {
  const Chain chain(bench_model("multi-longest", {"q4.discipline=sharing", "q3.discipline=sharing",
                                                  "a.customers=9000", "b.customers=20000"}),
                    1 << 30);
  HostArena arena;
  const cpu::FleetView fleet = place_window_fleet(chain, arena).value();
  std::vector<Length> start(chain.columns() + 1);
  start[2 * chain.classes()] = 9000;
  start[2 * chain.classes() + 1] = 20'000;
  expect_plain_totals(chain, chain.table.place(arena), &fleet, start);
}

TEST(Flows, TransitionsAreTheDrawnEventsAndStayWithinTheirGreatestRates) {
  RandomNetworks random(54);
  for (uint64_t turn = 0; turn < 160; ++turn) {
    const Chain chain(random.any(turn), 1 << 30);
    HostArena arena;
    const ChainView view = chain.table.place(arena);
    const std::vector<Length> states = enumerate_states(chain);
    for (size_t first = 0; first < states.size(); first += view.columns + 1) {
      std::vector<double> rates(chain.greatest_rates.size());
      add_exact_rates(view, &states[first], 1, rates);
      std::vector<double> drawn(rates.size());
      for (size_t id = 0; id < chain.table.events.size(); ++id)
        for_each_outcome(
            view, view.events[id], &states[first], [](const Change&, double) {},
            [&](Flow flow, uint32_t place, double count) {
              if (is_gauged(flow))
                drawn[gauge_at(view, gauge_of(flow), place)] += chain.table.rates[id] * count;
            });
      for (uint32_t gauge = 0; gauge < rates.size(); ++gauge) {
        if (gauge % view.places == view.columns) continue;
        ASSERT_LE(rates[gauge], chain.greatest_rates[gauge] * (1 + 1e-12)) << to_toml(chain.model);
        if (Gauge(gauge / view.places) == Gauge::attention) continue;
        ASSERT_NEAR(rates[gauge], drawn[gauge], 1e-9) << to_toml(chain.model);
      }
    }
  }
}

}  // namespace
}  // namespace exactq::test
