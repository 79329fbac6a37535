#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include <exactq/model.hpp>

#include "host/chain/event_table.hpp"
#include "host/chain/feature.hpp"
#include "host/chain/traffic.hpp"
#include "kernels/common/window_layout.hpp"

namespace exactq {

struct GeneralChain;

/// A basic model has a general chain's tables, beside its own, only if they are wanted.
/// Those `for_times` also keep the orders of service that change no length.
enum class GeneralTables { if_needed, wanted, for_times };

/// One of the events that each route of a queue has. Together, those up to a rank go at the queue's pace at
/// that length.
struct Rung {
  Length rank;
  double factor;  ///< On the route's rate.
  bool abandons;  ///< The customer leaves the network instead.
};

/// A valid model, compiled: the layout of its state, its events, its flows and the features that it uses.
struct Chain {
  /// Throws InputError if the model has no steady state that can be sampled, and LimitError if its tables
  /// would not fit.
  Chain(Model given, std::uint64_t max_memory, GeneralTables tables = GeneralTables::if_needed);

  Model model;
  /// Each that it uses, with where, as in `queue "cpu" is unlimited`.
  std::map<Feature, std::string> features;
  std::vector<Length> population;  ///< By class; empty if open.
  /// By column: the servers that have events to draw. At least 1, so that it can divide.
  std::vector<Length> servers;
  /// By queue and in order of rank, if the `table` of a general model has events for bounds to follow.
  std::vector<std::vector<Rung>> rungs;
  /// Of an open network with neither routers nor blocking; otherwise empty.
  std::vector<QueueTraffic> traffic;
  EventTable table;
  /// By flow gauge and place: the most that it can read in a state. 0 where that flow cannot happen.
  std::vector<double> greatest_rates;
  /// By column: the mean stay of a customer, if it never waits for a server or for room; otherwise 0.
  std::vector<double> unhindered_stay;
  /// If there are such tables, windows and searches run on them.
  std::shared_ptr<const GeneralChain> general;
  /// If not, the fields from `population` to `unhindered_stay` hold nothing but the columns' capacities; or,
  /// with `rungs`, only what bounds need.
  bool basic = true;
  /// What the solver has found out about a chain that is not basic.
  struct QuickCount {
    std::once_flag once;
    std::optional<size_t> states;
  };
  std::shared_ptr<QuickCount> quick_count = std::make_shared<QuickCount>();

  [[nodiscard]] bool has(ModelFeature feature) const { return has(feature_of(feature)); }
  [[nodiscard]] bool has(Feature feature) const { return features.contains(feature); }
  [[nodiscard]] bool finite() const { return !has(Feature::unlimited_queues); }

  [[nodiscard]] uint32_t queues() const { return model.queues.size(); }
  [[nodiscard]] uint32_t classes() const { return model.queues[0].service.size(); }
  [[nodiscard]] uint32_t columns() const { return table.columns(); }
  [[nodiscard]] uint32_t places() const { return table.places(); }
  [[nodiscard]] uint32_t router_place(uint32_t router) const { return columns() + 1 + router; }
  [[nodiscard]] uint32_t gauge(Gauge gauge, uint32_t place) const {
    return uint32_t(gauge) * places() + place;
  }

  /// The last rank for which an event is drawn.
  [[nodiscard]] Length drawn_servers(const Event& event) const {
    return event.rank == 0 ? 0 : servers[event.from];
  }

  /// The classes with customers that visit a queue, most urgent first.
  [[nodiscard]] std::vector<uint32_t> visitors(uint32_t queue) const;
  /// Whether classes compete for the queue's server.
  [[nodiscard]] bool contested(uint32_t queue) const;
  /// Its capacity; or, if it has none, a length that no run will see it pass.
  [[nodiscard]] double longest(uint32_t column) const;
};

/// The places that a class has in each queue.
std::vector<Length> class_capacities(const Chain& chain, uint32_t class_index);

/// By column: whether any customer ever gets there.
std::vector<bool> fed_columns(const Chain& chain);

/// About how many lengths of a stable open queue have a probability above 2^-64, were there no capacities.
double likely_lengths(const Chain& chain, uint32_t queue);

/// Such a queue is longer with a probability below 2^-256.
inline double longest_reached(const Chain& chain, uint32_t queue) { return 4 * likely_lengths(chain, queue); }

/// The mean number of its servers that would be busy.
double mean_busy(const Chain& chain, uint32_t queue);

}  // namespace exactq
