#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace exactq {

/// A capacity without bound, or the servers of a delay station.
inline constexpr int unlimited = std::numeric_limits<int>::max();

enum class NetworkKind { closed, open, multiclass };
enum class WhenFull { block, drop };
enum class Discipline { priority, longest, sharing };
enum class RouterPolicy { shortest, overflow };
enum class Target { queue, router, exit };

/// Where a served customer may go next.
struct Route {
  Target target = Target::queue;
  int index = 0;  ///< Into Model::queues or Model::routers; 0 for the exit.
  double probability = 0;
  bool negative = false;  ///< The customer leaves, and removes one from the target queue.
};

/// How one queue treats one class of customers.
struct Service {
  double rate = 0;            ///< Per server.
  std::vector<Route> routes;  ///< Empty where the class does not visit the queue.
};

struct Queue {
  std::string name;
  std::vector<Service> service;  ///< One a class; exactly one in a single-class network.
  int servers = 1;
  int capacity = unlimited;  ///< Waiting plus in service.
  WhenFull when_full = WhenFull::block;
  double arrivals = 0;
  double negative_arrivals = 0;
  Discipline discipline = Discipline::priority;
  std::vector<int> priority;  ///< Class indices, most urgent first.
  int line = 0;               ///< In the model's file, for messages; 0 if there is none.
};

/// A destination that holds nobody and passes each customer to one of its queues.
struct Router {
  std::string name;
  RouterPolicy policy = RouterPolicy::shortest;
  std::vector<int> to;  ///< Queue indices.
  WhenFull when_full = WhenFull::drop;
  double arrivals = 0;
  int line = 0;
};

struct CustomerClass {
  std::string name;
  int customers = 0;
  int line = 0;
};

/// A queueing network: closed if it has `customers`, multiclass if it has `classes`, otherwise open.
struct Model {
  std::string source;  ///< The file's name, for messages.
  std::optional<int> customers;
  std::vector<CustomerClass> classes;
  std::vector<Queue> queues;
  std::vector<Router> routers;
  std::vector<std::string> warnings;  ///< What reading and validation found doubtful.

  [[nodiscard]] NetworkKind kind() const;
  /// The names of a sample's entries: the queues, or `queue.class` for every pair, queue by queue.
  [[nodiscard]] std::vector<std::string> columns() const;
};

/// Reads and validates a model file; "-" is standard input. Each setting is KEY=VALUE, as in
/// `cpu.rate=3` or `customers=20`, and is applied before validation. Throws InputError.
Model load_model(const std::filesystem::path& path, const std::vector<std::string>& settings = {});

/// The same from a file's bytes. `source` names them in messages.
Model parse_model(std::string_view bytes, const std::string& source = "model",
                  const std::vector<std::string>& settings = {});

/// Checks a model built or changed in code, and puts it in normal form: routes sorted by target,
/// without zeros and summing to 1, and every priority order complete. A model already in normal form
/// is left unchanged, bit for bit. Throws InputError.
void validate(Model& model);

/// A valid model as TOML that reads back to the same model, bit for bit.
std::string to_toml(const Model& model);

}  // namespace exactq
