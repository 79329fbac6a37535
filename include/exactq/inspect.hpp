#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <exactq/model.hpp>
#include <exactq/run.hpp>

namespace exactq {

/// What a paper says of a method's mean coupling time, in steps.
struct Prediction {
  std::string name;
  Method method = Method::automatic;
  double steps = 0;
  bool exact = false;   ///< The mean itself, rather than an upper bound on it.
  bool proved = false;  ///< Rather than conjectured.
  std::string note;     ///< Why a bound that its paper proves is not marked so; otherwise empty.
};

struct QueueInspection {
  std::string name;
  /// Open networks without routers or blocking: with capacities lifted, the rate of arrivals, and
  /// whether the servers keep up.
  std::optional<double> flow;
  std::optional<bool> stable;
  /// Open: the flow over the servers' total rate. Closed: the demand on each server, over the
  /// greatest such demand; with several classes, the greatest over classes.
  std::optional<double> load;
};

struct MethodInspection {
  Method method = Method::automatic;
  double bytes = 0;  ///< On one CPU thread.
};

struct RuledOut {
  Method method = Method::automatic;
  std::string reason;  ///< As in `queue "saw" has phases`.
};

struct Inspection {
  NetworkKind kind = NetworkKind::closed;
  std::string states;  ///< Decimal, "infinite", or as in "over 150000". With an exponent it is approximate.
  std::optional<double> arcs;  ///< Of the complete diagram.
  std::uint64_t events = 0;
  double event_rate = 0;  ///< Steps of the chain in a unit of the model's time.
  std::vector<QueueInspection> queues;
  Method method = Method::automatic;  ///< The one that `auto` picks, and why.
  std::string reason;
  std::vector<MethodInspection> methods;  ///< All that apply.
  std::optional<bool> hyper_stable;
  std::vector<Prediction> predictions;
  /// What takes the model beyond a basic network, as in `queue "saw" has phases`.
  std::vector<std::string> features = {};
  std::vector<RuledOut> ruled_out = {};   ///< Every method that does not apply.
  std::vector<std::string> caveats = {};  ///< The laws that need RunOptions::approximate.
};

/// Checks that a model can be sampled, and describes it without sampling.
Inspection inspect(const Model& model);

/// The number of steps that a method takes to couple.
struct CouplingTime {
  Method method = Method::automatic;
  double mean = 0;
  double low = 0;  ///< A 95% interval for the mean.
  double high = 0;
  std::uint64_t shortest = 0;
  std::uint64_t longest = 0;
  std::string skipped;  ///< Why a method shown only for comparison has no figures; otherwise empty.
};

struct CouplingReport {
  RunInfo run;
  std::uint64_t samples = 0;
  std::vector<CouplingTime> methods;  ///< The one in `run` first.
  std::vector<Prediction> predictions;
};

/// Measures coupling times exactly, on `count` replicas. With Method::automatic, other methods are
/// measured on the same events, as far as they stay affordable.
CouplingReport coupling(const Model& model, std::uint64_t count, const RunOptions& options = {});

}  // namespace exactq
