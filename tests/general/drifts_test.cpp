// Under the exact law, every control has a mean of 0, and every target its own mean.
#include "host/chain/general/general_chain.hpp"
#include "host/solver/general_states.hpp"
#include "host/statistics/controls/first_look.hpp"
#include "host/statistics/controls/products.hpp"
#include "host/statistics/controls/tables.hpp"
#include "host/statistics/metrics.hpp"
#include "kernels/cpu/general_controls.hpp"
#include "tests/general/support.hpp"
#include "tests/support/random_imported.hpp"
#include "tests/support/random_networks.hpp"

namespace exactq::test {
namespace {

using cpu::fleet_size;

constexpr uint64_t memory = 1 << 30;

class ExactDrifts {
 public:
  /// Every coordinate but one in `skipped` is used.
  ExactDrifts(const Model& model, size_t skipped)
      : chain_(model, memory), solution_(solve_chain(chain_, memory, [] {})) {
    Observables observables;
    std::vector<uint32_t> wanted;
    for (const Quantity& quantity : smooth_quantities(chain_metrics(StateTerms(chain_), false, observables)))
      wanted.push_back(quantity.observable);
    measurement_ = observables.measure(1, 1);
    choices_.spacing = 1;
    choices_.targets = possible_targets(chain_, measurement_, wanted);
    for (size_t count = 0; const Reader& reader : possible_coordinates(chain_))
      if (++count % skipped != 0) choices_.coordinates.push_back(reader);
    choices_.products = choose_products(chain_, choices_.coordinates, 1000);
  }

  /// Returns how many activities the tables describe.
  size_t check(Drifts drifts) {
    const ControlPlan plan = plan_controls(chain_, measurement_, choices_, drifts);
    const std::vector<double> truth = flows();
    // Each lane throws dice of its own, for the few choices that are not weighed.
    std::vector<Moments> found(plan.rows.controls() + plan.rows.targets);
    for (const std::vector<double>& lane : means(plan))
      for (size_t row = 0; row < found.size(); ++row) found[row].add(lane[row]);
    for (size_t row = 0; row < found.size(); ++row) {
      const double expected = row < plan.rows.controls() ? 0 : truth[row - plan.rows.controls()];
      if (std::isnan(expected)) continue;
      EXPECT_NEAR(found[row].mean(), expected, 1e-8 * (1 + expected) + 1.5 * std::sqrt(found[row].variance()))
          << "row " << row << " of " << plan.rows.coordinates << " + " << plan.rows.products << "\n"
          << to_toml(chain_.model);
    }
    return std::ranges::count(plan.activities, nobody, &Activity::stepped);
  }

 private:
  /// By target; not a number for a function of the state.
  [[nodiscard]] std::vector<double> flows() const {
    std::vector<double> rates(size_t{flow_gauges} * chain_.places());
    HostArena arena;
    if (chain_.general) rates = solved_count_rates(chain_, solution_, memory, [] {});
    for (size_t state = 0; !chain_.general && state < solution_.size(); ++state)
      add_exact_rates(chain_.table.place(arena), with_outside(state).data(), solution_.probability[state],
                      rates);
    std::vector<double> found(choices_.targets.size(), NAN);
    for (const Meter& meter : chain_.general ? measurement_.count_meters : measurement_.rate_meters) {
      const auto target = std::ranges::find(choices_.targets, meter.observable);
      if (target == choices_.targets.end()) continue;
      double& sum = found[target - choices_.targets.begin()] = 0;
      for (uint32_t next = meter.first; next < meter.first + meter.count; ++next)
        sum += chain_.general ? rates[measurement_.counted_gauges[next]] / chain_.general->total_rate
                              : rates[next] * meter.units;
    }
    return found;
  }

  [[nodiscard]] std::vector<Length> with_outside(size_t state) const {
    std::vector<Length> x(solution_.state(state).begin(), solution_.state(state).end());
    x.push_back(0);
    return x;
  }

  /// [lane][control, and then target]
  [[nodiscard]] std::vector<std::vector<double>> means(const ControlPlan& plan) const {
    HostArena arena;
    std::vector found(fleet_size, std::vector<double>(plan.rows.controls() + plan.rows.targets));
    const auto add = [&](size_t state, cpu::ControlSums& sums, auto observe) {
      sums.clear(fleet_size);
      observe();
      sums.fold();
      for (uint32_t lane = 0; lane < fleet_size; ++lane)
        for (uint32_t row = 0; row < found[lane].size(); ++row)
          found[lane][row] += solution_.probability[state] * sums.of(lane)[plan.rows.coordinate(row)];
    };
    if (!chain_.general) {
      const ChainView view = chain_.table.place(arena);
      cpu::ControlSums sums(plan.place(arena));
      for (size_t state = 0; state < solution_.size(); ++state) {
        std::vector<Length> states;
        for (const Length length : with_outside(state)) states.insert(states.end(), fleet_size, length);
        add(state, sums, [&] { sums.observe(view, states.data()); });
      }
      return found;
    }
    const HostNetwork network(*chain_.general, 64);
    cpu::GeneralControls controls(plan.place(arena), *network);
    cpu::GeneralFleet fleet(*network);
    std::vector<Length> x(network->width);
    for (uint32_t lane = 0; lane < fleet_size; ++lane) fleet.enlist(x.data(), {1, lane, phase::window});
    for (size_t state = 0; state < solution_.size(); ++state) {
      general::unpack(*network, solution_.state(state).data(), x.data());
      add(state, controls.sums, [&] { controls.observe(fleet, state); });
    }
    return found;
  }

  Chain chain_;
  Solution solution_;
  Measurement measurement_;
  ControlChoices choices_;
};

template <class ModelOf>
void expect_exact_drifts(uint64_t models, ModelOf model_of) {
  size_t tabled = 0;
  for (uint64_t seed = 0; seed < models && !testing::Test::HasFailure(); ++seed) {
    ExactDrifts drifts(model_of(seed), seed % 3 == 0 ? 3 : 1000);
    tabled += drifts.check(Drifts::tabled);
    if (seed % 2 == 0) {
      EXPECT_EQ(drifts.check(Drifts::stepped), 0);
    }
  }
  EXPECT_GT(tabled, models);
}

TEST(ControlDrifts, OfBasicModels) {
  RandomNetworks random(61);
  expect_exact_drifts(120, [&](uint64_t seed) {
    Model model;
    do {
      model = random.any(seed);
      validate(model);
    } while (!Chain(model, memory).finite());
    return model;
  });
}

TEST(ControlDrifts, OfGeneralModels) {
  expect_exact_drifts(200, [](uint64_t seed) { return small_general_model(seed, 300); });
}

TEST(ControlDrifts, OfTheRulesThatJmtFilesNeed) {
  expect_exact_drifts(60, [](uint64_t seed) { return small_general_model<RandomImported>(seed, 300); });
}

}  // namespace
}  // namespace exactq::test
