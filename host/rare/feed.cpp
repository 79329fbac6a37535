// A true importance is, in every state, the mean of those that the next step leads to. Each round follows
// some paths that the present importance tilts toward the event, and notes by how much it misses that: the
// residual. The weights then move so as to leave the residual uncorrelated with the lengths, and the cells'
// importances so as to leave it 0 on average in each. This is policy iteration by least-squares temporal
// differences.
#include "host/rare/feed.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "host/solver/dense.hpp"

namespace exactq {
namespace {

constexpr size_t most_fed_columns = 64;
// In natural logarithms of importance.
constexpr double first_headroom = 2;  // Of a cell's cap over its usual importance.
constexpr double later_headroom = 5;
constexpr double base_margin = 4;  // Over a high typical feed. Particles must reach higher ones.
constexpr double greatest_residual = 2;
constexpr double greatest_weight_change = 0.5;
constexpr double greatest_cell_change = 4;
// Steps without a residual that every regime is taken to have had, which holds back those seldom entered.
constexpr double prior_steps = 0.1;
constexpr double feed_unit = (1 << CellView::feed_bits) / std::numbers::ln2;

/// The hidden columns nearest to those that the cells tell, as many as can be fitted.
std::vector<uint32_t> nearest_columns(const Terrain& terrain, const Columns& hidden,
                                      const Coordinates& coordinates) {
  std::vector<bool> reached(hidden.size());
  std::vector<uint32_t> found;
  const auto take = [&](uint32_t column) {
    if (!reached[column] && hidden[column] && found.size() < most_fed_columns) found.push_back(column);
    reached[column] = true;
  };
  for (uint32_t column = 0; column < terrain.columns; ++column)
    if (coordinates.key_weights[column] != 0) take(column);
  for (const Instruction& instruction : coordinates.distance)
    if (instruction.op == Op::length) take(instruction.operand);
  for (std::vector<bool> before; before != reached && found.size() < most_fed_columns;) {
    before = reached;
    for (const Move pair : terrain.neighbours) {
      if (pair.from != terrain.columns && before[pair.from]) take(pair.to);
      if (pair.to != terrain.columns && before[pair.to]) take(pair.from);
    }
  }
  return found;
}

/// What a round saw in one cell, for one range of the feed: sums over its steps.
struct Regime {
  double steps = 0;
  double residual = 0;
  std::vector<double> lengths;
  std::vector<double> drifts;         ///< Of the lengths, while they count.
  std::map<uint32_t, double> onward;  ///< The chances of the regimes that come next.
};

class FeedFit {
 public:
  FeedFit(const CellChain& chain, std::vector<uint32_t> columns, Importance& importance)
      : chain_(chain),
        terrain_(chain.terrain()),
        importance_(importance),
        columns_(std::move(columns)),
        size_(columns_.size()),
        position_(terrain_.columns + 1, size_),
        usual_lengths_(size_),
        weights_(size_),
        random_(terrain_.seed) {
    for (uint32_t next = 0; next < size_; ++next) {
      position_[columns_[next]] = next;
      for (const Position& x : terrain_.states)
        usual_lengths_[next] += x[columns_[next]] / double(terrain_.states.size());
    }
    for (CellEntry& cell : importance.cells) cell.most = cell.usual * std::exp(first_headroom);
  }

  /// Moves the fit by `share` of what so many steps call for.
  void round(size_t steps, double share) {
    regimes_.clear();
    products_.assign(size_ * size_, 0);
    correlations_.assign(size_, 0);
    const std::vector<double> exits = exit_pulls();
    if (exits.back() == 0) return;
    double paths = 0;
    size_t taken = 0;
    for (; taken < steps; ++paths) {
      terrain_.heartbeat();
      const size_t start = std::ranges::upper_bound(exits, uniform() * exits.back()) - exits.begin();
      taken += follow_path(terrain_.states[start], steps / 4);
    }
    importance_.steps = double(taken) / paths;
    if (!factors_.empty()) return move_cells(std::vector<double>(size_), share);
    move_cells(move_weights(share), share);
    widen_base();
  }

  /// From here on the weights stay, and each band of feed in each cell has an importance of its own. So it
  /// can level off where more feed no longer helps, and rise faster where the feed must be built up first.
  void split_into_bands() {
    regimes_a_cell_ = CellView::bands;
    factors_.assign(importance_.cells.size() * regimes_a_cell_, 1);
    const double greatest = std::ranges::max(importance_.cells, {}, &CellEntry::most).most;
    for (CellEntry& cell : importance_.cells)
      cell.most = std::min(cell.most * std::exp(later_headroom), greatest);
    widen_base();
  }

  void finish() {
    importance_.probability = std::max(importance_.probability, probability_);
    std::vector<CellEntry> banded;
    for (uint32_t regime = 0; regime < factors_.size(); ++regime) {
      const CellEntry& cell = importance_.cells[regime / regimes_a_cell_];
      banded.push_back({CellView::in_band(cell.key, regime % regimes_a_cell_), cell.usual * factors_[regime],
                        cell.most * factors_[regime], cell.base_feed});
    }
    importance_.cells = std::move(banded);
    importance_.coordinates.banded = true;
  }

 private:
  struct Place {
    CellView::Sums sums;
    uint32_t cell;  ///< The last that the chain of cells knows.
    bool in_base;
    double importance;
    uint32_t regime;
  };

  struct Option {
    Passage passage;
    Place place;
    double pull;
  };

  double uniform() { return double(random_() >> 11) * 0x1p-53; }

  [[nodiscard]] Place place_of(CellView::Sums sums, uint64_t key, uint32_t last) const {
    uint32_t number = last != nobody && importance_.cells[last].key == key ? last : chain_.find(key);
    const bool known = number != nobody && importance_.cells[number].usual > 0;
    if (!known) number = last;
    if (number == nobody) return {sums, 0, false, 0, 0};
    const CellEntry& cell = importance_.cells[number];
    const double importance = cell.importance(sums.feed);
    const uint32_t regime = regimes_a_cell_ * number + (factors_.empty() ? uint32_t(importance == cell.most)
                                                                         : CellView::band_of(sums.feed));
    return {sums, number, known && cell.in_base(sums.feed),
            factors_.empty() ? importance : importance * factors_[regime], regime};
  }

  [[nodiscard]] Place place_of(const Position& x) const {
    const CellView view = importance_.coordinates.view();
    const CellView::Sums sums = view.sums_of(x.data(), terrain_.columns);
    return place_of(sums, view.key(sums, x.data()), nobody);
  }

  /// Lists the steps that do not end in the base. Returns the rate of all, and the pull of those.
  std::pair<double, double> look_ahead(Position& x, const Place& here) {
    const CellView view = importance_.coordinates.view();
    std::pair<double, double> totals;
    options_.clear();
    for (const Passage& passage : terrain_.passages(x)) {
      const CellView::Sums sums = passage.sums_after(view, here.sums, terrain_.columns);
      const Place next = place_of(sums, passage.key_after(view, sums, x), here.cell);
      totals.first += passage.rate;
      if (next.in_base) continue;
      options_.push_back({passage, next, passage.rate * next.importance});
      totals.second += options_.back().pull;
    }
    return totals;
  }

  /// By typical state, a running sum of the pull out of the base.
  std::vector<double> exit_pulls() {
    std::vector<double> pulls;
    double time = 0;
    for (Position& x : terrain_.states) {
      const Place place = place_of(x);
      const auto [rate, pull] = look_ahead(x, place);
      time += rate > 0 ? 1 / rate : 0;
      // The states were met step by step, so each stands for its mean stay.
      pulls.push_back((pulls.empty() ? 0 : pulls.back()) + (place.in_base && pull > 0 ? pull / rate : 0));
    }
    probability_ = pulls.back() > 0 ? pulls.back() / time : 0;
    return pulls;
  }

  size_t follow_path(Position x, size_t most_steps) {
    Place here = place_of(x);
    for (size_t steps = 0;; ++steps) {
      const auto [rate, pull] = look_ahead(x, here);
      const double scored = steps > 0 && terrain_.in_event(x) ? 1 : 0;
      if (steps > 0) note(x, here, (pull + scored) / (rate * here.importance) - 1, pull + scored);
      // The path ends where it is scored, by that part's share of its importance.
      double mark = uniform() * (pull + scored);
      const auto chosen =
          std::ranges::find_if(options_, [&](const Option& option) { return (mark -= option.pull) < 0; });
      if (chosen == options_.end() || steps == most_steps) return steps + 1;
      chosen->passage.take(x);
      here = chosen->place;
    }
  }

  void note(const Position& x, const Place& here, double residual, double total) {
    Regime& regime = regimes_[here.regime];
    regime.lengths.resize(size_);
    regime.drifts.resize(size_);
    ++regime.steps;
    regime.residual += residual = std::min(residual, greatest_residual);

    for (const Option& option : options_) regime.onward[option.place.regime] += option.pull / total;
    if (!factors_.empty()) return;

    // By how much the feed that counts is expected to rise in the next step, column by column.
    drifts_.assign(size_ + 1, 0);
    double counting = 0;
    for (const auto& [passage, next, pull] : options_) {
      const double chance = pull / total;
      if (next.regime % 2 == 1) continue;
      counting += chance;
      drifts_[position_[passage.change.from]] -= chance * passage.change.taken;
      drifts_[position_[passage.change.to]] += chance * passage.change.given;
      for (size_t row = 0; passage.next != nullptr && row < size_; ++row)
        drifts_[row] += chance * int32_t((*passage.next)[columns_[row]] - x[columns_[row]]);
    }
    const bool counts = here.regime % 2 == 0;
    for (size_t row = 0; row < size_; ++row) {
      drifts_[row] += (counting - double(counts)) * (x[columns_[row]] - usual_lengths_[row]);
      regime.drifts[row] += drifts_[row];
    }
    for (size_t row = 0; row < size_ && counts; ++row) {
      const double length = x[columns_[row]] - usual_lengths_[row];
      regime.lengths[row] += length;
      correlations_[row] += length * residual;
      for (size_t column = 0; column < size_; ++column)
        products_[row * size_ + column] -= length * drifts_[column];
    }
  }

  /// Returns the change. What is common to a regime is left to its own importance.
  std::vector<double> move_weights(double share) {
    for (const auto& [number, regime] : regimes_) {
      for (size_t row = 0; row < size_; ++row) {
        const double mean = regime.lengths[row] / regime.steps;
        correlations_[row] -= mean * regime.residual;
        for (size_t column = 0; column < size_; ++column)
          products_[row * size_ + column] += mean * regime.drifts[column];
      }
    }
    // Lengths with a fixed sum leave the system singular, and those that seldom varied leave it to chance.
    double trace = 0;
    for (size_t row = 0; row < size_; ++row) trace += std::abs(products_[row * (size_ + 1)]);
    for (size_t row = 0; row < size_; ++row)
      products_[row * (size_ + 1)] =
          1.05 * std::abs(products_[row * (size_ + 1)]) + 0.02 * trace / double(size_);
    std::vector<double> change = solve_dense(products_, correlations_);
    double greatest = greatest_weight_change;
    for (double& part : change)
      greatest = std::max(greatest, std::abs(part = std::isfinite(part) ? part : 0));
    double usual_feed = 0;
    for (size_t next = 0; next < size_; ++next) {
      weights_[next] += change[next] *= share * greatest_weight_change / greatest;
      importance_.coordinates.feed_weights[columns_[next]] = std::llround(weights_[next] * feed_unit);
      usual_feed += weights_[next] * feed_unit * usual_lengths_[next];
    }
    importance_.coordinates.usual_feed = std::llround(usual_feed);
    return change;
  }

  /// A regime's logarithm changes by its mean residual, and by the mean change of those that come next.
  void move_cells(const std::vector<double>& weight_change, double share) {
    std::vector<double> changes(regimes_a_cell_ * importance_.cells.size());
    struct Equation {
      uint32_t number;
      double residual;
      double weight;
      std::vector<std::pair<uint32_t, double>> onward = {};
    };
    std::vector<Equation> equations;
    for (const auto& [number, regime] : regimes_ | std::views::reverse) {
      const double drift =
          std::inner_product(regime.drifts.begin(), regime.drifts.end(), weight_change.begin(), 0.0);
      Equation& own = equations.emplace_back(
          Equation{number, share * regime.residual + drift, regime.steps + prior_steps});
      for (const auto& [next, chance] : regime.onward) {
        // One that was never entered will change with those around it.
        if (next == number || !regimes_.contains(next))
          own.weight -= chance;
        else
          own.onward.emplace_back(next, chance);
      }
    }
    for (int sweep = 0; sweep < 400; ++sweep) {
      for (const Equation& own : equations) {
        double sum = own.residual;
        for (const auto& [next, chance] : own.onward) sum += chance * changes[next];
        changes[own.number] = std::clamp(sum / own.weight, -greatest_cell_change, greatest_cell_change);
      }
    }
    spread(changes);
    for (size_t regime = 0; regime < factors_.size(); ++regime) factors_[regime] *= std::exp(changes[regime]);
    for (size_t number = 0; number < importance_.cells.size() && factors_.empty(); ++number) {
      importance_.cells[number].usual *= std::exp(changes[2 * number]);
      importance_.cells[number].most *= std::exp(changes[2 * number + 1]);
    }
  }

  /// Typical states belong in the base, or excursions from it would last as long as the slowest queue
  /// remembers.
  void widen_base() {
    std::vector<int64_t> feeds;
    feeds.reserve(terrain_.states.size());
    for (const Position& x : terrain_.states)
      feeds.push_back(importance_.coordinates.view().sums_of(x.data(), terrain_.columns).feed);
    std::ranges::sort(feeds);
    const int64_t typical = feeds[feeds.size() * 9 / 10] + int64_t(base_margin * feed_unit);
    for (CellEntry& cell : importance_.cells)
      if (cell.base_feed != never_in_base) cell.base_feed = typical;
  }

  /// To the regimes that the round did not enter, from the nearest that it did.
  void spread(std::vector<double>& changes) const {
    std::vector<bool> settled(changes.size());
    std::vector<uint32_t> order;
    for (const auto& [number, regime] : regimes_) {
      order.push_back(number);
      settled[number] = true;
    }
    const auto pass = [&](uint32_t from, uint32_t to) {
      if (settled[to]) return;
      settled[to] = true;
      changes[to] = changes[from];
      order.push_back(to);
    };
    for (size_t next = 0; next < order.size(); ++next) {
      if (order[next] % regimes_a_cell_ > 0) pass(order[next], order[next] - 1);
      if ((order[next] + 1) % regimes_a_cell_ > 0) pass(order[next], order[next] + 1);
    }
    for (size_t next = 0; next < order.size(); ++next)
      for (const CellChain::Link& link : chain_.cells()[order[next] / regimes_a_cell_].links)
        pass(order[next], regimes_a_cell_ * link.to + order[next] % regimes_a_cell_);
  }

  const CellChain& chain_;
  Terrain& terrain_;
  Importance& importance_;
  std::vector<uint32_t> columns_;
  size_t size_;
  std::vector<uint32_t> position_;  ///< By column; one past the last for those that are not fitted.
  std::vector<double> usual_lengths_;
  std::vector<double> weights_;
  std::mt19937_64 random_;
  /// A cell's regimes: first, where the feed counts and where it is capped; then its bands.
  uint32_t regimes_a_cell_ = 2;
  std::vector<double> factors_;  ///< By regime, once those are bands.
  double probability_ = 0;

  std::map<uint32_t, Regime> regimes_;
  std::vector<double> products_;      ///< Of the lengths with the falls in them,
  std::vector<double> correlations_;  ///< and with the residual.
  std::vector<Option> options_;
  std::vector<double> drifts_;
};

}  // namespace

void fit_feed(const CellChain& chain, const Columns& hidden, double most_work, Importance& importance) {
  std::vector<uint32_t> columns = nearest_columns(chain.terrain(), hidden, chain.coordinates());
  if (columns.empty()) return;
  constexpr int weight_rounds = 6;
  constexpr int band_rounds = 10;
  const size_t cost = chain.terrain().breadth + columns.size() * columns.size() / 32 + 8;
  const auto a_step = double(cost);
  const auto steps = size_t(std::clamp(most_work / a_step / (weight_rounds / 2.0 + band_rounds), 1e3, 1e5));
  FeedFit fit(chain, std::move(columns), importance);
  for (int round = 0; round < weight_rounds; ++round)
    fit.round(steps / 2, round < weight_rounds / 2 ? 1 : 0.5);
  fit.split_into_bands();
  // The last rounds are averaged, since by then they differ only by chance.
  for (int round = 0; round < band_rounds; ++round)
    fit.round(steps, 1.0 / std::max(1, round + 1 - band_rounds / 2));
  fit.finish();
}

}  // namespace exactq
