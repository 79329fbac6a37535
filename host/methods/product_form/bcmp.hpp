// A network with a product form, as the figures that its formula needs.
//
// Put the customers at each station in some order. A state's weight is then the product, over the stations,
// of the demand of each customer there divided by pace(1) pace(2) ... pace(n).
#pragma once

#include <string>

#include "host/methods/product_form/circulation.hpp"

namespace exactq {

/// The customers of one population at a station, or its open ones.
struct Demand {
  uint32_t population = nobody;
  Scaled total = {};  ///< Visits times mean time. For open customers it is the offered load.
  std::vector<uint32_t> columns = {};
  std::vector<double> parts = {};  ///< The share of each column.
};

struct BcmpStation {
  std::vector<Demand> closed;
  Demand open;
  Length most_closed = 0;
  Length servers = 1;
  Length capacity = no_limit;  ///< Where it can be reached.
  std::vector<double> speed;   ///< Never empty.
  double impatience = 0;       ///< A waiting customer's rate of leaving, over that of a server.
  /// Customers do not notice each other here.
  bool is_delay = false;

  [[nodiscard]] bool has_open() const { return !open.columns.empty(); }
  /// Whether closed customers wait for each other, or for open ones.
  [[nodiscard]] bool is_stand() const { return !closed.empty() && !is_delay; }

  /// The work that its servers do in a unit of time, with so many present.
  [[nodiscard]] double work(double present) const;
  /// That, and the impatient.
  [[nodiscard]] double pace(double present) const;
  /// The number present from which a stand's pace stays the same, or that it all but never passes.
  [[nodiscard]] Length layers() const;

  /// The weights of 0, 1, 2, ... open customers beside so many closed ones, as multiples of the first, until
  /// the rest add up to less than `floor` of the sum.
  [[nodiscard]] std::vector<Scaled> open_weights(Length closed_present, double floor) const;
  /// A bound on how many those are. Infinite if the station is unstable.
  [[nodiscard]] double open_reach(Length closed_present, double floor) const;
};

struct Bcmp {
  /// The model must have no product_form_obstacle.
  explicit Bcmp(const Model& model);

  uint32_t classes;
  std::vector<Length> customers;      ///< By population.
  std::vector<uint32_t> owner;        ///< As in a Circulation.
  std::vector<Scaled> visits;         ///< Likewise.
  std::vector<BcmpStation> stations;  ///< By queue.

  /// How many vectors of customers by population there are, from none to all.
  [[nodiscard]] double levels() const;
  /// The first queue whose open customers are too many to tabulate, or `nobody`.
  [[nodiscard]] uint32_t overcrowded_queue() const;
};

/// Chances below this are beyond a random word.
inline constexpr double unseen_chance = 0x1p-72;

}  // namespace exactq
