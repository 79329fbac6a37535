#include "host/solver/multilevel.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <memory>
#include <numeric>

#include "host/solver/dense.hpp"
#include "host/solver/elimination.hpp"
#include "kernels/common/event.hpp"

namespace exactq {
namespace {

constexpr double least_kept = 1e-270;
constexpr uint32_t coarsest_size = 40;
constexpr uint32_t largest_group = 8;
// A link is strong for a state if it carries this share of the flow on the state's busiest one.
constexpr double strong_share = 0.25;

/// Numbers groups of states between which probability moves quickly, for the present estimate `x`.
class Grouping {
 public:
  Grouping(const RateMatrix& incoming, const std::vector<double>& x)
      : group(x.size(), nobody), incoming_(incoming), x_(x), busiest_(x.size()) {
    for_each_link([&](uint32_t from, uint32_t to, double flow) {
      busiest_[from] = std::max(busiest_[from], flow);
      busiest_[to] = std::max(busiest_[to], flow);
    });
    for (uint32_t seed = 0; seed < x.size(); ++seed) gather_round(seed);
    for_each_link([&](uint32_t from, uint32_t to, double flow) {
      if (group[from] == nobody && may_join(from, to, flow)) group[from] = group[to];
      if (group[to] == nobody && may_join(to, from, flow)) group[to] = group[from];
    });
    for (uint32_t& number : group)
      if (number == nobody) number = count++;
  }

  std::vector<uint32_t> group;
  uint32_t count = 0;

 private:
  template <class Use>
  void for_each_link(Use use) const {
    for (uint32_t to = 0; to < x_.size(); ++to)
      for (const size_t entry : incoming_.row(to))
        use(incoming_.other[entry], to, x_[incoming_.other[entry]] * incoming_.rate[entry]);
  }

  /// A state that is much likelier than its host must also matter to the host. Otherwise the group would hide
  /// the slow link between them, which sweeps cannot balance either.
  [[nodiscard]] bool may_join(uint32_t state, uint32_t host, double flow) const {
    return flow >= strong_share * busiest_[state] &&
           (flow >= strong_share * busiest_[host] || strong_share * x_[state] <= x_[host]);
  }

  void gather_round(uint32_t seed) {
    if (group[seed] != nobody) return;
    uint32_t members = 1;
    for (const size_t entry : incoming_.row(seed)) {
      const uint32_t from = incoming_.other[entry];
      if (members == largest_group || group[from] != nobody ||
          !may_join(from, seed, x_[from] * incoming_.rate[entry]))
        continue;
      group[from] = count;
      ++members;
    }
    if (members > 1) group[seed] = count++;
  }

  const RateMatrix& incoming_;
  const std::vector<double>& x_;
  std::vector<double> busiest_;
};

class Level {
 public:
  explicit Level(const RateMatrix& incoming)
      : x(incoming.size(), 1.0 / incoming.size()), incoming_(incoming), leaving_(incoming.size()) {
    total_rows();
  }

  /// Builds the smaller chains afresh.
  void regroup() {
    if (x.size() <= coarsest_size) return void(elimination_.emplace(incoming_));
    Grouping grouping(incoming_, x);
    group_ = std::move(grouping.group);
    // Groups that hardly shrink the chain would make levels without end.
    if (grouping.count > x.size() - x.size() / 16) {
      for (uint32_t& number : group_) number /= 2;
      grouping.count = divide_up(grouping.count, 2U);
    }
    link_groups(grouping.count);
    coarse_ = std::make_unique<Level>(coarse_rates_);
    restrict();
    coarse_->regroup();
  }

  void cycle() {
    if (elimination_) {
      x = elimination_->solve([] {});
      for (double& value : x) value = std::max(value, least_kept);
      return;
    }
    sweep(true);
    restrict();
    coarse_->cycle();
    if (5 * coarse_rates_.other.size() < 2 * incoming_.other.size() && !coarse_->elimination_)
      coarse_->cycle();
    for (size_t state = 0; state < x.size(); ++state)
      x[state] = std::max(x[state] / mass_[group_[state]] * coarse_->x[group_[state]], least_kept);
    sweep(false);
    const double total = std::accumulate(x.begin(), x.end(), 0.0);
    for (double& value : x) value = std::max(value / total, least_kept);
  }

  void sweep(bool forward) {
    for (uint32_t turn = 0; turn < x.size(); ++turn) {
      const uint32_t state = forward ? turn : x.size() - 1 - turn;
      x[state] = std::clamp(balanced(state), least_kept, 1e20);
    }
  }

  /// What would make its outflow equal its inflow.
  [[nodiscard]] double balanced(uint32_t state) const {
    double inflow = 0;
    for (const size_t entry : incoming_.row(state))
      inflow += x[incoming_.other[entry]] * incoming_.rate[entry];
    return inflow / leaving_[state];
  }

  std::vector<double> x;

 private:
  void total_rows() {
    std::ranges::fill(leaving_, least_kept);
    for (size_t entry = 0; entry < incoming_.other.size(); ++entry)
      leaving_[incoming_.other[entry]] += incoming_.rate[entry];
  }

  void link_groups(uint32_t groups) {
    RateMatrix membership;
    membership.row_start.resize(x.size() + 1);
    std::iota(membership.row_start.begin(), membership.row_start.end(), 0);
    membership.other = group_;
    membership.rate.resize(x.size());
    const RateMatrix members = membership.transposed();

    coarse_rates_ = {};
    coarse_entry_.assign(incoming_.other.size(), nobody);
    std::vector<uint32_t> last_entry(groups, nobody);
    for (uint32_t to = 0; to < groups; ++to) {
      for (const size_t member : members.row(to)) {
        for (const size_t entry : incoming_.row(members.other[member])) {
          const uint32_t from = group_[incoming_.other[entry]];
          if (from == to) continue;
          if (last_entry[from] == nobody || last_entry[from] < coarse_rates_.row_start[to]) {
            last_entry[from] = coarse_rates_.other.size();
            coarse_rates_.add(from, 0);
          }
          coarse_entry_[entry] = last_entry[from];
        }
      }
      coarse_rates_.end_row();
    }
  }

  /// A group's rates are its members', weighed by their probabilities.
  void restrict() {
    mass_.assign(coarse_->x.size(), 0);
    for (size_t state = 0; state < x.size(); ++state) mass_[group_[state]] += x[state];
    std::vector<double> share(x.size());
    for (size_t state = 0; state < x.size(); ++state) share[state] = x[state] / mass_[group_[state]];
    std::ranges::fill(coarse_rates_.rate, 0);
    for (size_t entry = 0; entry < coarse_entry_.size(); ++entry)
      if (coarse_entry_[entry] != nobody)
        coarse_rates_.rate[coarse_entry_[entry]] += share[incoming_.other[entry]] * incoming_.rate[entry];
    coarse_->total_rows();
    coarse_->x = mass_;
  }

  const RateMatrix& incoming_;
  std::vector<double> leaving_;
  std::optional<Elimination> elimination_;  ///< Of the coarsest level, which has none of the rest.
  std::vector<uint32_t> group_;
  std::vector<double> mass_;            ///< By group.
  std::vector<uint32_t> coarse_entry_;  ///< By entry; `nobody` within a group.
  RateMatrix coarse_rates_;
  std::unique_ptr<Level> coarse_;
};

/// Anderson's acceleration: the mixture of the last few cycles whose relative changes best cancel. It only
/// proposes where the next cycle starts, so its subtractions cost no digits.
class Acceleration {
 public:
  void forget() { history_.clear(); }

  void improve(const std::vector<double>& before, std::vector<double>& after) {
    if (history_.size() > remembered) history_.pop_front();
    Cycle& last = history_.emplace_back(Cycle{after, after});
    for (size_t state = 0; state < after.size(); ++state) last.change[state] -= before[state];
    const size_t earlier = history_.size() - 1;
    if (earlier == 0) return;

    std::vector<double> matrix(earlier * earlier);
    std::vector<double> right(earlier);
    double differences[remembered + 1];
    for (size_t state = 0; state < after.size(); ++state) {
      if (after[state] < least_resolved) continue;
      const double weight = 1 / after[state];
      for (size_t row = 0; row < earlier; ++row)
        differences[row] = (last.change[state] - history_[row].change[state]) * weight;
      for (size_t row = 0; row < earlier; ++row) {
        right[row] += differences[row] * last.change[state] * weight;
        for (size_t column = 0; column < earlier; ++column)
          matrix[row * earlier + column] += differences[row] * differences[column];
      }
    }
    const std::vector<double> mix = solve_dense(matrix, right);
    if (!std::ranges::all_of(mix, [](double part) { return std::isfinite(part); })) return forget();
    for (size_t state = 0; state < after.size(); ++state) {
      double mixed = after[state];
      for (size_t row = 0; row < earlier; ++row)
        mixed -= mix[row] * (after[state] - history_[row].result[state]);
      after[state] = std::clamp(mixed, after[state] / 2, after[state] * 2);
    }
  }

 private:
  static constexpr size_t remembered = 6;

  struct Cycle {
    std::vector<double> result;
    std::vector<double> change;
  };
  std::deque<Cycle> history_;
};

template <class Other>
double relative_gap(const std::vector<double>& x, Other other) {
  double worst = 0;
  for (uint32_t state = 0; state < x.size(); ++state) {
    const auto [low, high] = std::minmax({x[state], other(state)});
    if (!(high < least_resolved)) worst = std::isnan(high) ? INFINITY : std::max(worst, (high - low) / low);
  }
  return worst;
}

}  // namespace

Iterate iterate_to_balance(const RateMatrix& incoming, double tolerance, int most_cycles,
                           const Heartbeat& heartbeat) {
  Level top(incoming);
  for (const bool forward : {true, false, true, false}) top.sweep(forward);
  Acceleration acceleration;
  for (int cycle = 0, next_grouping = 0;; ++cycle) {
    heartbeat();
    // The groups follow the estimate, which is poor at first.
    if (cycle == next_grouping) {
      top.regroup();
      acceleration.forget();
      next_grouping = 3 * cycle + 2;
    }
    const std::vector<double> before = top.x;
    top.cycle();
    double error = relative_gap(top.x, [&](uint32_t state) { return before[state]; });
    if (error <= tolerance)
      error = std::max(error, relative_gap(top.x, [&](uint32_t state) { return top.balanced(state); }));
    if (error <= tolerance || cycle >= most_cycles) return {std::move(top.x), error};
    // Far from the answer a cycle is not linear enough to extrapolate, and trying to can hold it there.
    if (error < 0.03) {
      acceleration.improve(before, top.x);
    } else {
      acceleration.forget();
    }
  }
}

}  // namespace exactq
