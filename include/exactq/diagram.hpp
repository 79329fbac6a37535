// The diagram toolbox of Bouillard, Bušić and Rovetta, "Clones: CLOsed queueing Networks Exact Sampling".
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <exactq/model.hpp>

namespace exactq {

/// A set of states of a closed single-class network, held as paths that climb from level 0 to the
/// number of customers, an arc a queue. Queues count from 0. Bad arguments throw InputError.
class Diagram {
 public:
  using State = std::vector<int>;  ///< A length a queue.

  struct Arc {
    int queue = 0;
    int level = 0;  ///< The customers in earlier queues.
    int value = 0;  ///< The customers in this one.

    [[nodiscard]] int end() const { return level + value; }
    auto operator<=>(const Arc&) const = default;
  };

  /// Past these, a LimitError comes before anything is allocated.
  static constexpr std::size_t max_arcs = 10'000'000;
  static constexpr std::size_t default_state_limit = 1'000'000;

  /// The complete diagram, whose paths are all the states. A capacity may be `unlimited`.
  Diagram(std::vector<int> capacities, int customers);
  /// The same for a closed single-class model, with the queues in file order.
  explicit Diagram(const Model& model);
  /// φ: the smallest diagram that holds the states, of which there must be one at least.
  static Diagram from_states(std::vector<int> capacities, int customers, const std::vector<State>& states);

  /// None is above the number of customers.
  [[nodiscard]] const std::vector<int>& capacities() const { return capacities_; }
  [[nodiscard]] int customers() const { return customers_; }

  /// In increasing order. Each lies on a path.
  [[nodiscard]] std::vector<Arc> arcs() const;
  /// The same arcs, by queue.
  [[nodiscard]] const std::vector<std::vector<Arc>>& columns() const { return columns_; }

  /// Exact, in decimal.
  [[nodiscard]] std::string path_count() const;
  /// Whether one path is left.
  [[nodiscard]] bool collapsed() const;
  /// ψ: the state of each path, in increasing order. Throws LimitError if there are more than `limit`.
  [[nodiscard]] std::vector<State> states(std::size_t limit = default_state_limit) const;

  /// φ∘t∘ψ, where t moves a customer if `from` holds at least `server` and `to` has room.
  [[nodiscard]] Diagram transition(int from, int to, int server = 1) const;

  /// The smallest gap-free diagram that holds this one. Paths that lie far apart may have no single
  /// smallest; the flattest arcs then join up those that fill the gaps.
  [[nodiscard]] Diagram gap_free_hull() const;

  bool operator==(const Diagram&) const = default;

 private:
  Diagram(std::vector<int> capacities, int customers, std::vector<std::vector<Arc>> columns);

  std::vector<int> capacities_;
  int customers_;
  std::vector<std::vector<Arc>> columns_;
};

/// Every state, in increasing order. Throws LimitError if there are more than `limit`.
std::vector<Diagram::State> state_space(std::vector<int> capacities, int customers,
                                        std::size_t limit = Diagram::default_state_limit);

/// Draws a diagram over the complete one. Without names, the queues are numbered from 0. Throws
/// LimitError if the picture would be too large to read.
std::string to_svg(const Diagram& diagram, const std::vector<std::string>& queue_names = {});

struct DrawingOptions {
  std::uint64_t seed = 0;
  std::optional<std::uint64_t> after;  ///< Random events of the model's chain to apply first.
  bool animate = false;                ///< Show the events at work, until one path is left or up to `after`.
};

/// Draws the diagram of a closed or multiclass network as SVG; by default the complete one. Throws
/// InputError for an open network, and LimitError for a diagram too large to read or to follow.
std::string draw_diagram(const Model& model, const DrawingOptions& options = {});

}  // namespace exactq
