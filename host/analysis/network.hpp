#pragma once

#include <cstdint>
#include <vector>

#include <exactq/model.hpp>

#include "host/analysis/event_table.hpp"
#include "host/analysis/traffic.hpp"

namespace exactq {

/// A valid model that can be sampled, with its chain.
struct Network {
  /// Throws InputError if no method can sample it, and LimitError if its tables would not fit.
  Network(Model given, std::uint64_t max_memory);

  Model model;
  NetworkKind kind;
  std::vector<Length> population;  ///< By class; empty if open.
  /// By column: the servers that can ever be busy. At least 1, so that it can divide.
  std::vector<Length> servers;
  /// Of an open network with neither routers nor blocking; otherwise empty.
  std::vector<QueueTraffic> traffic;
  EventTable table;

  [[nodiscard]] uint32_t queues() const { return model.queues.size(); }
  [[nodiscard]] uint32_t classes() const { return model.queues[0].service.size(); }
  [[nodiscard]] uint32_t columns() const { return table.columns(); }
  [[nodiscard]] bool finite() const;

  /// The classes with customers that visit a queue, most urgent first.
  [[nodiscard]] std::vector<uint32_t> visitors(uint32_t queue) const;
  /// Whether classes compete for the queue's server.
  [[nodiscard]] bool contested(uint32_t queue) const;
};

/// The places that a class has in each queue.
std::vector<Length> class_capacities(const Network& network, uint32_t kind);

/// By queue of an open network: whether any customer ever gets there.
std::vector<bool> fed_queues(const Network& network);

/// Whether a customer sent along a route is lost, rather than held back, when there is no room.
bool route_drops(const Model& model, const Route& route);

}  // namespace exactq
