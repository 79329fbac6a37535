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
/// `block` repeats the service, and `wait` holds the server. A closed class is never dropped: in a network
/// that also has open classes, `drop` blocks it. `overfill` holds the server too, but lets the customer in.
enum class WhenFull { block, drop, wait, overfill };
/// In a model without classes, `priority` stands for first come, first served.
enum class Discipline { priority, longest, sharing, fcfs, lcfs, random, head_of_line };
enum class RouterPolicy { shortest, overflow, round_robin, least_busy };
enum class Target { queue, router, exit, fork, join };
/// A law that is known by name and has no phases.
enum class Distribution { none, deterministic, uniform, normal, gamma, lognormal, weibull, pareto };
enum class WhenRegionFull { drop, queue };

/// The time that a Markov chain takes to leave its phases.
struct PhaseLaw {
  std::vector<double> start;               ///< The probability of each phase.
  std::vector<std::vector<double>> rates;  ///< [from][to]; a row sums to minus the rate of ending there.
};

/// A Markovian arrival process. Both matrices are [from][to], and their sum is a generator.
struct Modulation {
  std::vector<std::vector<double>> silent;    ///< D0: changes of phase that bring nobody.
  std::vector<std::vector<double>> arriving;  ///< D1: those that bring a customer.
};

/// Where a served customer may go next.
struct Route {
  Target target = Target::queue;
  int index = 0;  ///< Into the model's queues, routers, forks or joins; 0 for the exit.
  double probability = 0;
  bool negative = false;             ///< The customer leaves, and removes one from the target queue.
  std::optional<int> to_class = {};  ///< The class that the customer turns into, if another.
};

/// How one queue treats one class of customers.
struct Service {
  double rate = 0;  ///< Per server; the inverse of the mean time. `validate` derives it from `phases`.
  std::vector<Route> routes;  ///< Empty where the class does not visit the queue.
  double scv = 1;             ///< The time's variance over its squared mean. Left at 1 with `phases`.
  std::optional<PhaseLaw> phases = {};
  Distribution distribution = Distribution::none;
  bool instant = false;  ///< Customers pass through a delay station at once; `rate` is then 0.
  double patience = 0;   ///< The mean time for which a customer waits before leaving; 0 if for ever.
  double arrivals = 0;   ///< In a model with classes, where it takes the place of Queue::arrivals.
  double weight = 1;     ///< Under Discipline::sharing.
  /// Factors on the rate of a service that begins with 1, 2, ... present; the last holds from there on.
  std::vector<double> start_speed = {};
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
  std::vector<double> speed =
      {};  ///< Factors on the rates with 1, 2, ... present; the last holds from there on.
  /// Under Discipline::head_of_line, if classes are equally urgent: one a class, and 0 for the most urgent.
  /// `validate` derives `priority` from it.
  std::vector<int> ranks = {};
  bool shares_by_class = false;  ///< A weight is that of a class as a whole, while any of it is present.
};

/// A destination that holds nobody and passes each customer to one of its queues.
struct Router {
  std::string name;
  RouterPolicy policy = RouterPolicy::shortest;
  std::vector<int> to;  ///< Queue indices.
  WhenFull when_full = WhenFull::drop;
  double arrivals = 0;
  int line = 0;
  bool random_ties = false;
  int choices = 0;  ///< How many of its queues it looks at, drawn at random; 0 for all.
  std::vector<double> class_arrivals = {};  ///< In a model with classes: one a class, or empty for none.
  bool skips_full = true;  ///< If not, it may pick a full queue, whose own `when_full` then applies.
};

struct CustomerClass {
  std::string name;
  int customers = 0;
  int line = 0;
  bool open = false;                  ///< Its customers come from outside; `customers` is then 0.
  std::optional<int> start = {};      ///< The queue at which a closed class begins.
  std::optional<int> reference = {};  ///< The queue at which its cycles are counted.
};

/// A stream of customers from outside.
struct Source {
  std::string name;
  Service service;  ///< The routes and, without `modulation`, the law of the time between arrivals.
  int class_index = 0;
  std::optional<Modulation> modulation = {};
  int line = 0;
};

/// Where a fork sends some tasks.
struct Branch {
  Target target = Target::queue;
  int index = 0;
  int tasks = 1;
  std::optional<int> to_class = {};  ///< The class of the tasks, if not that of the customer.
};

/// Splits a customer into the tasks of its branches.
struct Fork {
  std::string name;
  std::vector<Branch> to;
  int join = 0;  ///< Into Model::joins.
  int line = 0;
};

/// Holds the tasks of a customer until the last has come, or a quorum.
struct Join {
  std::string name;
  std::vector<std::vector<Route>> routes;  ///< One list a class, as for Queue::service.
  int line = 0;
  int quorum = 0;                      ///< The tasks that suffice; 0 for all.
  std::vector<int> class_quorum = {};  ///< In place of that, the tasks needed of each class; or empty.
};

/// How a region treats one class.
struct RegionTerms {
  int limit = unlimited;                         ///< The most customers of the class inside.
  int weight = 1;                                ///< The places that each takes.
  int rank = 0;                                  ///< Of those outside who fit, the lowest rank enters first.
  std::optional<WhenRegionFull> when_full = {};  ///< If not the region's.

  bool operator==(const RegionTerms&) const = default;
};

/// A limit on the customers in several queues together.
struct Region {
  std::string name;
  std::vector<int> queues;
  int capacity = unlimited;
  WhenRegionFull when_full = WhenRegionFull::drop;
  int line = 0;
  std::vector<int> forks = {};          ///< A customer split at one of these is inside until it is joined.
  int waiting_room = unlimited;         ///< The most who can wait outside; any more are lost.
  std::vector<RegionTerms> terms = {};  ///< One a class, or empty if all have the defaults.
};

/// How many customers an import allowed for.
struct ImportLimit {
  std::string queue;  ///< Empty for the closed customers of the whole network.
  double customers = 0;
  std::string caveat;  ///< What the model gains with more.
};

/// What reading a file found, beyond the network itself. `to_toml` leaves it out.
struct Provenance {
  double arrival_scale = 1;               ///< Already in the rates, as are those of the classes.
  std::vector<double> class_scales = {};  ///< One a class, or empty.
  std::vector<ImportLimit> limits = {};
  std::vector<std::string> time_caveats = {};  ///< Caveats only for questions about the times of customers.
};

/// A queueing network: closed if it has `customers`, multiclass if it has `classes`, otherwise open.
struct Model {
  std::string source;  ///< The file's name, for messages.
  std::optional<int> customers;
  std::vector<CustomerClass> classes;
  std::vector<Queue> queues;
  std::vector<Router> routers;
  std::vector<std::string> warnings;  ///< What reading and validation found doubtful.
  std::vector<Source> sources = {};
  std::vector<Fork> forks = {};
  std::vector<Join> joins = {};
  std::vector<Region> regions = {};
  std::optional<int> reference =
      {};  ///< The queue at which cycles are counted, unless a class names its own.
  /// How the model differs from the system that it stands for. With any, a run needs `approximate`.
  std::vector<std::string> caveats = {};
  Provenance provenance = {};

  [[nodiscard]] NetworkKind kind() const;
  /// The names of a sample's entries: the queues, then the joins, then the regions. With classes, each
  /// has an entry `name.class` for every class.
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
