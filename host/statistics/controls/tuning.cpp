#include "host/statistics/controls/tuning.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/chain/general/general_chain.hpp"
#include "host/statistics/controls/costs.hpp"
#include "host/statistics/controls/products.hpp"
#include "host/statistics/controls/regression.hpp"
#include "host/statistics/controls/surprises.hpp"
#include "host/statistics/controls/tables.hpp"

namespace exactq {
namespace {

using cpu::fleet_size;

constexpr uint64_t shortest_controlled_window = 1 << 12;
// The pilot takes the least of these: a time, a share of the budget, the time of so many windows, and a share
// of what the precision would take without controls.
constexpr double most_nanoseconds = 8e8;
constexpr double share_of_budget = 0.08;
constexpr double most_windows = 256;
constexpr double share_of_plain_run = 0.1;
// No run stops for its precision with fewer.
constexpr double fewest_replicas = 128;

constexpr double least_deviation = 0.15;
constexpr size_t most_coordinates = 256;
constexpr size_t most_targets = 384;
constexpr size_t most_controls = 640;
// Batches for each control. With few, the fit adds a variance of its own.
constexpr double fewest_batches = 6;
constexpr double most_batches = 24;
// Of the time that observing takes beside stepping.
constexpr double observing_share = 0.5;
// A spacing is whole runs of a fleet's events.
constexpr uint32_t spacing_grain = 32;
constexpr double least_gain = 1.2;
// A 95% interval has about two deviations, and allows for three surprises.
constexpr double deviations = 2;
constexpr double allowed_surprises = 3;

/// What a fit found of one target. Variances are those of a long mean, times its events.
struct Fitted {
  Moments plain;  ///< Of the means of batches.
  double plain_variance;
  double variance;
  size_t changes;  ///< From one batch to the next.
};

class ControlTuner {
 public:
  ControlTuner(Pilot& pilot, const Measurement& measurement, const ControlWishes& wishes)
      : pilot_(pilot),
        chain_(pilot.chain()),
        measurement_(measurement),
        wishes_(wishes),
        window_(double(measurement.observations - 1) * measurement.spacing),
        event_(event_nanoseconds(chain_)),
        budget_(std::min(
            {most_nanoseconds, share_of_budget * pilot.nanoseconds(), most_windows * window_ * event_})) {
    for (const Quantity& quantity : wishes.judged) {
      if (quantity.observable == nobody || std::ranges::count(judged_, quantity.observable) > 0) continue;
      judged_.push_back(quantity.observable);
      offsets_.push_back(quantity.least);
    }
  }

  ControlChoices tune(uint32_t room) {
    // Samples take about a sixty-fourth of a window to couple, and pairs a fraction of their lag to meet.
    const double ideal =
        std::max(512.0, pilot_.task().lead > 0 ? double(pilot_.task().lead) / 4 : window_ / 32);
    const auto settling = uint64_t(std::min(ideal, budget_ / 6 / (2 * fleet_size * event_)));
    const double looking = 2.0 * fleet_size * double(settling) * event_;
    if (judged_.empty() || judged_.size() > most_targets || double(settling) < ideal / 8) return {};
    walkers_ = make_walkers(pilot_, room);
    look_ = look_first(chain_, measurement_, judged_, settling, *walkers_);
    budget_ -= looking;
    replica_ = pilot_.sample_nanoseconds() + window_ * event_;
    if (!is_long_enough() || !choose_coordinates()) return {};
    choose_targets();
    if (!choose_size()) return {};
    const std::vector<double> table = walk_batches();
    choices_.coefficients =
        regress(table, plan_.rows.controls(), plan_.rows.targets, [&] { pilot_.heartbeat(); });
    const std::vector<Fitted> fits = judge(table);
    add_surprises(fits);
    if (!pays(fits)) return {};
    keep_gainful(fits);
    return choices_;
  }

 private:
  [[nodiscard]] double mean_of(size_t judged) const {
    return offsets_[judged] + look_.figures[judged].values.mean();
  }

  /// The replicas for a relative error, by the spread and by the allowance of one replica.
  [[nodiscard]] double replicas_for(double error, size_t judged, double variance, double allowance) const {
    const double mean = mean_of(judged);
    if (mean == 0) return 0;
    const double spread = deviations * deviations * variance / window_ / (mean * mean);
    const double beyond = 2 * allowance / mean * error;
    return (spread + std::sqrt(spread * spread + beyond * beyond)) / (2 * error * error);
  }

  bool is_long_enough() {
    if (!wishes_.relative_error) return true;
    double replicas = 0;
    for (size_t judged = 0; judged < judged_.size(); ++judged)
      replicas = std::max(replicas, replicas_for(*wishes_.relative_error, judged,
                                                 look_.figures[judged].long_run_variance, 0));
    budget_ = std::min(budget_, share_of_plain_run * replicas * replica_);
    return replicas > 4 * fewest_replicas && replicas * replica_ > wishes_.least_nanoseconds;
  }

  bool choose_coordinates() {
    std::vector<double> variances;
    variances.reserve(look_.coordinates.size());
    for (const Moments& own : look_.coordinates) variances.push_back(own.variance());
    std::ranges::sort(variances, std::greater());
    const double least = std::max(least_deviation * least_deviation,
                                  variances.size() > most_coordinates ? variances[most_coordinates] : 0);
    for (size_t index = 0; index < look_.readers.size(); ++index) {
      if (look_.coordinates[index].variance() <= least) continue;
      choices_.coordinates.push_back(look_.readers[index]);
      seen_.push_back(look_.coordinates[index]);
    }
    for (const FirstLook::Figure& figure : look_.figures) memory_ = std::max(memory_, figure.memory());
    return !seen_.empty();
  }

  void choose_targets() {
    std::vector<uint32_t> wanted = judged_;
    for (const Quantity& quantity : wishes_.others) wanted.push_back(quantity.observable);
    choices_.targets = possible_targets(chain_, measurement_, std::move(wanted));
    choices_.targets.resize(std::min(choices_.targets.size(), most_targets));
  }

  /// Settles the products, the spacing and the batches: as many products as the budget can fit.
  bool choose_size() {
    choices_.spacing = spacing_grain;
    plan_ = plan_controls(chain_, measurement_, choices_);
    walkers_->adopt(plan_);
    cpu::ControlSums& probe = walkers_->walk(2);
    std::vector<double> counts(plan_.rows.activities);
    for (uint32_t index = 0; index < counts.size(); ++index)
      for (uint32_t lane = 0; lane < fleet_size; ++lane)
        counts[index] += probe.of(lane)[plan_.rows.activity(index)] / (2 * fleet_size);

    for (size_t most = most_controls - seen_.size();; most = choices_.products.size() - 1) {
      choices_.products = choose_products(chain_, choices_.coordinates, most);
      if (choices_.products.empty()) return false;
      plan_.rows.products = choices_.products.size();
      observation_ = observation_nanoseconds(chain_, plan_, counts);
      const double spacing =
          spacing_grain * std::ceil(observation_ / (observing_share * event_) / spacing_grain - 0.25);
      choices_.spacing = uint32_t(std::clamp<double>(spacing, spacing_grain, window_));
      if (choices_.spacing <= window_ / 16 && choose_batches()) break;
    }
    plan_ = plan_controls(chain_, measurement_, choices_);
    return true;
  }

  /// A batch should outlast the chain's memory, or the fit neglects what changes slowly.
  bool choose_batches() {
    const double controls = plan_.rows.controls();
    const double an_observation = observation_ + choices_.spacing * event_;
    const double a_batch = fitting_nanoseconds(1, controls, plan_.rows.targets) -
                           fitting_nanoseconds(0, controls, plan_.rows.targets) + closing_nanoseconds(plan_);
    const double left = budget_ - fitting_nanoseconds(0, controls, plan_.rows.targets);
    const double ideal = std::max(4.0, 4 * memory_ / choices_.spacing);
    const double batches = std::clamp(left / (a_batch + ideal * an_observation),
                                      std::max(fewest_batches * controls, 4.0 * fleet_size),
                                      std::max(most_batches * controls, 32.0 * fleet_size));
    rounds_ = uint32_t(std::ceil(batches / fleet_size));
    const double length = std::min((left / batches - a_batch) / an_observation, 8 * ideal);
    batch_ = uint32_t(std::max(length, 1.0));
    return length >= std::max(2.0, ideal / 16);
  }

  /// [round][lane]: the means of the controls, and then of the targets.
  std::vector<double> walk_batches() {
    const uint32_t width = plan_.rows.controls() + plan_.rows.targets;
    std::vector<double> table;
    table.reserve(size_t{rounds_} * fleet_size * width);
    walkers_->adopt(plan_);
    for (uint32_t round = 0; round < rounds_; ++round) {
      cpu::ControlSums& sums = walkers_->walk(batch_);
      for (uint32_t lane = 0; lane < fleet_size; ++lane)
        for (uint32_t column = 0; column < width; ++column)
          table.push_back(sums.of(lane)[plan_.rows.coordinate(column)] / batch_);
    }
    return table;
  }

  [[nodiscard]] std::span<const double> coefficients_of(size_t target) const {
    return std::span(choices_.coefficients).subspan(target * plan_.rows.controls(), plan_.rows.controls());
  }

  /// By the means of whole lanes, which show what changes slowly.
  [[nodiscard]] std::vector<Fitted> judge(const std::vector<double>& table) const {
    const size_t controls = plan_.rows.controls();
    const size_t width = controls + plan_.rows.targets;
    std::vector<double> lanes(fleet_size * width);
    for (size_t first = 0; first < table.size(); first += lanes.size())
      for (size_t entry = 0; entry < lanes.size(); ++entry) lanes[entry] += table[first + entry] / rounds_;
    const double events = double(rounds_) * batch_ * choices_.spacing;
    const double unfitted = 1 - double(controls) / (rounds_ * fleet_size);
    std::vector<Fitted> fits(plan_.rows.targets);
    for (size_t target = 0; target < fits.size(); ++target) {
      Moments plain;
      Moments controlled;
      const std::span coefficients = coefficients_of(target);
      for (const double* row = lanes.data(); row < lanes.data() + lanes.size(); row += width) {
        plain.add(row[controls + target]);
        controlled.add(row[controls + target] -
                       std::inner_product(coefficients.begin(), coefficients.end(), row, 0.0));
      }
      Fitted& fit = fits[target];
      fit = {{}, plain.variance() * events, controlled.variance() * events / (unfitted * unfitted), 0};
      for (size_t entry = controls + target; entry < table.size(); entry += width) {
        fit.plain.add(table[entry]);
        fit.changes += entry >= width && table[entry] != table[entry - width];
      }
    }
    return fits;
  }

  void add_surprises(const std::vector<Fitted>& fits) {
    const Surprises surprises(chain_, choices_, seen_, memory_);
    for (size_t target = 0; target < fits.size(); ++target) {
      const double ceiling =
          double(measurement_.rules[choices_.targets[target]].ceiling) / measurement_.observations;
      const double seen = std::max(fits[target].plain.greatest(),
                                   target < judged_.size() ? look_.figures[target].values.greatest() : 0);
      choices_.sizes.push_back(std::min(ceiling, 3 * seen));
      choices_.surprises.push_back(surprises.of(coefficients_of(target), choices_.sizes.back()));
    }
  }

  /// Whether a run reaches its precision sooner with them: in the worst figure if it stops there, and
  /// otherwise on average.
  [[nodiscard]] bool pays(const std::vector<Fitted>& fits) const {
    const auto overall = [&](double error, bool controlled) {
      double sum = 0;
      double most = 0;
      for (size_t judged = 0; judged < judged_.size(); ++judged) {
        const Fitted& fit = fits[judged];
        // The plain figure is observed more often, which takes the noise between observations out of it.
        const double variance = look_.figures[judged].values.variance() * choices_.spacing;
        const double plain =
            fit.plain_variance -
            std::min(variance * variance / std::max(fit.plain_variance, 1e-300), 0.75 * fit.plain_variance);
        double replicas = replicas_for(error, judged, plain, 0);
        if (controlled && is_gainful(fit))
          replicas = std::min(replicas, replicas_for(error, judged, fit.variance,
                                                     allowed_surprises * choices_.surprises[judged] *
                                                         choices_.spacing / window_));
        sum += replicas;
        most = std::max(most, replicas);
      }
      return wishes_.relative_error ? std::max(most, fewest_replicas) : sum / double(judged_.size());
    };
    constexpr double small_error = 1e-6;
    const double reachable =
        small_error * std::sqrt(overall(small_error, false) * replica_ / pilot_.nanoseconds());
    const double error = std::max(wishes_.relative_error.value_or(0), reachable);
    const double dearer = replica_ + observation_ * window_ / choices_.spacing + closing_nanoseconds(plan_);
    return error > 0 && least_gain * dearer * overall(error, true) < replica_ * overall(error, false);
  }

  /// What seldom varied cannot have been fitted well.
  [[nodiscard]] bool is_gainful(const Fitted& fit) const {
    return 4 * fit.changes > size_t{rounds_} * fleet_size && least_gain * fit.variance < fit.plain_variance;
  }

  void keep_gainful(const std::vector<Fitted>& fits) {
    ControlChoices kept = {choices_.spacing, choices_.coordinates, choices_.products, {}, {}, {}, {}};
    for (size_t target = 0; target < fits.size(); ++target) {
      if (!is_gainful(fits[target]) || !std::isfinite(choices_.surprises[target])) continue;
      kept.targets.push_back(choices_.targets[target]);
      std::ranges::copy(coefficients_of(target), std::back_inserter(kept.coefficients));
      kept.sizes.push_back(choices_.sizes[target]);
      kept.surprises.push_back(choices_.surprises[target]);
    }
    choices_ = kept.targets.empty() ? ControlChoices() : std::move(kept);
  }

  Pilot& pilot_;
  const Chain& chain_;
  const Measurement& measurement_;
  const ControlWishes& wishes_;
  double window_;
  /// In nanoseconds.
  double event_;
  double budget_;
  double replica_ = 0;
  double observation_ = 0;

  std::vector<uint32_t> judged_;  ///< The first targets.
  std::vector<double> offsets_;
  std::unique_ptr<Walkers> walkers_;
  FirstLook look_;
  std::vector<Moments> seen_;  ///< By coordinate.
  double memory_ = 0;
  ControlChoices choices_;
  ControlPlan plan_;
  uint32_t rounds_ = 0;
  uint32_t batch_ = 0;  ///< In observations.
};

}  // namespace

ControlChoices tune_controls(Pilot& pilot, const Measurement& measurement, const ControlWishes& wishes) {
  if (uint64_t{measurement.observations - 1} * measurement.spacing < shortest_controlled_window) return {};
  const GeneralChain* tables = pilot.chain().general.get();
  for (uint32_t room = tables != nullptr ? tables->first_room : 0;;
       room = tables->more_room(room, pilot.max_memory())) {
    try {
      return ControlTuner(pilot, measurement, wishes).tune(room);
    } catch (const Walkers::Outgrown&) {
      if (tables == nullptr) throw;
    }
  }
}

}  // namespace exactq
