#include "host/methods/product_form/joint_law.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "host/methods/product_form/constants.hpp"

namespace exactq {
namespace {

constexpr double most_joint_states = 2e8;

using Coefficients = std::map<uint32_t, int64_t>;

/// For each column that a program reads, its coefficient in each of the program's sums of lengths. Columns
/// with the same ones can only be seen together.
std::map<uint32_t, Coefficients> roles_in(const ProgramView& program) {
  std::map<uint32_t, Coefficients> roles;
  std::vector<Coefficients> stack;
  uint32_t sums = 0;
  const auto close_sum = [&](Coefficients& sum) {
    for (const auto& [column, coefficient] : sum) roles[column][sums] = coefficient;
    ++sums;
    sum.clear();
  };
  for (const Instruction& instruction : std::span(program.code, program.size)) {
    if (instruction.op == Op::length) {
      stack.push_back({{uint32_t(instruction.operand), 1}});
      continue;
    }
    if (instruction.op == Op::constant || instruction.immediate) stack.emplace_back();
    if (instruction.op == Op::constant) continue;
    Coefficients right = std::move(stack.back());
    stack.pop_back();
    if (instruction.op == Op::add || instruction.op == Op::subtract) {
      for (const auto& [column, coefficient] : right)
        stack.back()[column] += instruction.op == Op::add ? coefficient : -coefficient;
    } else {
      close_sum(right);
      close_sum(stack.back());
    }
  }
  std::ranges::for_each(stack, close_sum);
  return roles;
}

/// Customers of one station and demand whom the program cannot tell apart.
struct Cell {
  uint32_t queue;
  uint32_t population;
  uint32_t column;  ///< Any of theirs.
  Scaled demand;
};

double ways_to_fill(double cells, double most) {
  return std::exp(std::lgamma(most + cells + 1) - std::lgamma(most + 1) - std::lgamma(cells + 1));
}

class JointLaw {
 public:
  JointLaw(const Bcmp& network, const ProgramView& program, const Heartbeat& heartbeat)
      : network_(network),
        program_(program),
        heartbeat_(heartbeat),
        stride_(Levels(network.customers).stride),
        left_(network.customers),
        x_(network.owner.size()),
        present_(network.stations.size()),
        open_left_(network.stations.size()) {
    std::map<uint32_t, Coefficients> roles = roles_in(program);
    for (const auto& [column, role] : roles)
      if (queues_.empty() || queues_.back() != column / network.classes)
        queues_.push_back(column / network.classes);
    for (const uint32_t queue : queues_) {
      for (const Demand& demand : network.stations[queue].closed) add_cells(queue, demand, roles);
      add_cells(queue, network.stations[queue].open, roles);
    }
  }

  /// Leaves out the open customers whose chance is below `floor`. Returns whether few enough states are left.
  bool cut_at(double floor) {
    double states = 1;
    for (uint32_t population = 0; population < left_.size(); ++population)
      states *=
          ways_to_fill(double(std::ranges::count(cells_, population, &Cell::population)), left_[population]);
    is_cut_ = false;
    for (const uint32_t queue : queues_) {
      const BcmpStation& station = network_.stations[queue];
      if (!station.has_open()) continue;
      const double most = std::floor(station.open_reach(station.most_closed, floor)) - 1;
      const auto is_own = [&](const Cell& cell) { return cell.queue == queue && cell.population == nobody; };
      states *= ways_to_fill(double(std::ranges::count_if(cells_, is_own)), most);
      open_left_[queue] = Length(std::min(most, most_joint_states));
      is_cut_ |= most < station.capacity;
    }
    return states <= most_joint_states;
  }

  [[nodiscard]] bool is_cut() const { return is_cut_; }

  /// The means of the program's positive and negative parts.
  std::pair<double, double> means() {
    if (others_.empty()) others_ = constants_without(network_, queues_, heartbeat_);
    total_ = above_ = below_ = 0;
    fill(0, others_.size() - 1, 1);
    return {(above_ / total_).value(), (below_ / total_).value()};
  }

 private:
  void add_cells(uint32_t queue, const Demand& demand, std::map<uint32_t, Coefficients>& roles) {
    std::map<Coefficients, size_t> cell_of;
    for (size_t next = 0; next < demand.columns.size(); ++next) {
      const auto [found, is_new] = cell_of.try_emplace(roles[demand.columns[next]], cells_.size());
      if (is_new) cells_.push_back({queue, demand.population, demand.columns[next], 0});
      cells_[found->second].demand += demand.total * demand.parts[next];
    }
  }

  /// Tries every count for the cells from `next` on.
  void fill(size_t next, uint32_t level, Scaled weight) {
    if (next == cells_.size()) return record(weight * others_[level]);
    const Cell& cell = cells_[next];
    const bool is_open = cell.population == nobody;
    Length& left = is_open ? open_left_[cell.queue] : left_[cell.population];
    Length& count = x_[cell.column];
    Length& present = present_[cell.queue];
    for (fill(next + 1, level, weight); left > 0; fill(next + 1, level, weight)) {
      --left;
      ++count;
      ++present;
      if (!is_open) level -= stride_[cell.population];
      weight *= cell.demand * (present / (count * network_.stations[cell.queue].pace(present)));
    }
    left += count;
    present -= count;
    count = 0;
  }

  void record(Scaled weight) {
    if (++recorded_ % (1 << 16) == 0 && heartbeat_) heartbeat_();
    if (weight.is_zero()) return;
    total_ += weight;
    const auto value = double(evaluate(program_, x_.data()));
    (value > 0 ? above_ : below_) += weight * std::abs(value);
  }

  const Bcmp& network_;
  ProgramView program_;
  const Heartbeat& heartbeat_;
  std::vector<uint32_t> stride_;
  std::vector<uint32_t> queues_;
  std::vector<Cell> cells_;
  Constants others_;
  bool is_cut_ = false;

  std::vector<Length> left_;       ///< By population.
  std::vector<Length> x_;          ///< By column.
  std::vector<Length> present_;    ///< By queue,
  std::vector<Length> open_left_;  ///< and likewise.
  Scaled total_;
  Scaled above_;
  Scaled below_;
  uint64_t recorded_ = 0;
};

}  // namespace

std::optional<double> mean_of_program(const Bcmp& network, const ProgramView& program,
                                      const Heartbeat& heartbeat) {
  JointLaw law(network, program, heartbeat);
  // The tails are followed until what is left out cannot matter beside the result.
  constexpr std::array floors = {1e-16, 1e-22, 1e-32, 1e-50, 1e-80, 1e-150, 1e-300};
  for (const double floor : floors) {
    if (!law.cut_at(floor)) break;
    const auto [above, below] = law.means();
    if (!law.is_cut() || above + below > 1e13 * floor || floor == floors.back()) return above - below;
  }
  return std::nullopt;
}

}  // namespace exactq
