#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <exactq/model.hpp>
#include <exactq/run.hpp>

namespace exactq {

/// An estimate with its confidence interval. A value that does not exist, such as the response time
/// of a queue that nobody was seen to leave, is NaN; a bound that the data cannot give is infinite.
struct Interval {
  double value = 0;
  double low = 0;
  double high = 0;
};

enum class QueryKind { probability, mean, quantile };

/// A condition such as `cpu + disk >= 10`, or an expression. That of a quantile starts with its share, as in
/// `0.99:response(db)`.
struct Query {
  QueryKind kind = QueryKind::probability;
  std::string expression;
};

struct EstimateOptions {
  /// The run ends at the first budget that it reaches. With none: at 1%, and 10% for losses that have been
  /// seen, or after 10 seconds (30 if `rare`).
  std::optional<std::uint64_t> samples;
  /// The half-width over the value, of every query; without queries, of every mean length.
  std::optional<double> relative_error;
  std::optional<double> seconds;

  std::vector<Query> queries;
  /// Events to average over after each exact sample; 0 for bare samples. A pilot run sets the default.
  std::optional<std::uint64_t> window;
  /// Estimate the probabilities by splitting; without any, each queue's `full` and `loss_rate`.
  bool rare = false;
  bool distributions = false;  ///< Estimate each queue's length distribution.
  double confidence = 0.95;
  /// As in ">= 0.8" for the first query, or "cpu.waiting_time < 2" for a metric. A sweep then searches for
  /// the first value that meets it. Without `samples`, a run ends once its interval clearly misses the
  /// target, and without any budget it goes on past 1% until the interval decides.
  std::string target = {};
  bool controls = true;  ///< Narrow the intervals with control variates, where a pilot finds that they pay.
};

/// More of what happens at a queue, or to one class at it.
struct QueueDetails {
  Interval waiting;       ///< The mean number who are not in service.
  Interval waiting_time;  ///< That over the rate of those who enter.
  /// The throughput and response time, counting also whoever is routed straight back.
  Interval visit_rate;
  Interval visit_time;
  Interval blocked;  ///< The share of the servers that finished customers hold.
  Interval abandon_rate;
};

struct ClassEstimate {
  std::string name;
  Interval length;
  Interval utilization;
  Interval throughput;
  Interval response_time;
  std::optional<QueueDetails> details = {};
};

/// The probability of some consecutive lengths.
struct Bin {
  std::int64_t first = 0;
  std::optional<std::int64_t> last;  ///< None if it holds every greater length.
  Interval probability;
};

struct QueueEstimate {
  std::string name;
  Interval length;
  Interval utilization;  ///< The busy share of its servers; 0 at a delay station.
  Interval throughput;   ///< Customers who really leave, in a unit of time.
  Interval response_time;
  Interval full;
  Interval loss_rate;
  std::vector<ClassEstimate> classes;  ///< Those that visit it, in a multiclass network.
  /// P(length = n) from n = 0, on request. The last entry also holds every greater length.
  std::vector<Interval> distribution;
  std::optional<QueueDetails> details = {};
  /// Where the queue may outgrow `distribution`: bins of all its lengths, which are narrow where the mass is.
  std::vector<Bin> bins = {};
};

struct JoinEstimate {
  std::string name;
  Interval length;  ///< The tasks that wait for the rest of their fork.
};

struct RegionEstimate {
  std::string name;
  Interval length;  ///< Those who wait outside.
  Interval loss_rate;
};

/// The whole network, for all its customers or for one class.
struct NetworkEstimate {
  std::string name;    ///< Of the class, if any.
  Interval customers;  ///< One who has been forked counts once.
  /// Open: those who leave served. Closed: cycles through the reference queue.
  Interval throughput;
  Interval response_time;  ///< The customers, over the rate at which they enter or begin a cycle.
  Interval loss_rate;
};

struct SystemEstimate : NetworkEstimate {
  std::vector<NetworkEstimate> classes;
};

struct RouterEstimate {
  std::string name;
  Interval loss_rate;
};

struct QueryEstimate {
  Query query;
  Interval interval;
  std::string note;  ///< Why the interval is only a bound, or cannot be trusted; otherwise empty.
};

enum class StopReason { samples, relative_error, time, interrupted, solved, target };

/// What an answer rests on.
enum class Guarantee {
  solved,       ///< No sampling.
  exact,        ///< Every replica starts from an exact sample.
  unbiased,     ///< Every replica starts from a signed sample.
  approximate,  ///< A warm-up, or a stand-in law.
};

struct Estimate {
  RunInfo run;
  std::uint64_t first = 0;
  std::uint64_t samples = 0;
  std::uint64_t window = 0;
  double confidence = 0;
  double seconds = 0;
  StopReason stopped_by = StopReason::samples;
  std::vector<QueueEstimate> queues;
  std::vector<RouterEstimate> routers;
  std::vector<QueryEstimate> estimates;  ///< In the order of the queries.
  std::vector<IndexRange> gaps;          ///< Of merged jobs: the indices that are missing.
  Guarantee guarantee = Guarantee::exact;
  std::optional<std::uint64_t> states = {};  ///< Of a chain that was solved.
  /// What there is to know of the run, and of figures other than the queries: which are only bounds, and why.
  std::vector<std::string> notes = {};
  std::vector<JoinEstimate> joins = {};
  std::vector<RegionEstimate> regions = {};
  std::optional<SystemEstimate> system = {};
  std::optional<double> corrected = {};   ///< Of signed samples: the share that needed a correction.
  std::vector<std::string> caveats = {};  ///< What makes it approximate, and where.
  std::string error = {};                 ///< Only at a point of a sweep: why it has no figures.
  std::uint64_t controls = 0;             ///< The control variates that were measured.
};

/// Estimates steady-state metrics from exact samples, or from signed ones where no exact method applies. With
/// Method::automatic, and neither `samples` nor a job, a small chain that would be slow to couple is solved
/// instead. An interrupted run returns what is complete, and throws Interrupted only if nothing is. If too
/// little finishes within `seconds`, it throws LimitError.
Estimate estimate(const Model& model, const EstimateOptions& what = {}, const RunOptions& options = {});

struct SweepPoint {
  std::string value;
  Estimate estimate;
};

/// What a sweep with a target found.
struct Search {
  std::string metric;    ///< Empty for the first query.
  std::string relation;  ///< "<", "<=", ">" or ">=".
  double level = 0;
  std::optional<std::string> found;  ///< The first value at which the estimate meets the target.
  bool certain = false;              ///< Whether the intervals there, and before it, decide.
  std::uint64_t skipped = 0;         ///< Earlier values that were taken to miss it, as their neighbours do.
};

struct Sweep {
  std::string key;
  std::vector<SweepPoint> points;
  bool interrupted = false;  ///< If so, later points are missing, and the last may have been cut short.
  std::optional<Search> search = {};  ///< If so, the points are only those that it tried.
};

/// Estimates at each value of `setting`, as in "cpu.capacity=5:30:5" or "cpu.servers,cpu.capacity=2,4,8". The
/// points share a seed, and each has the whole budget. One with no steady state, or beyond a limit, gets an
/// `error`, which is thrown only if every point has one.
Sweep sweep(const Model& model, const std::string& setting, const EstimateOptions& what = {},
            const RunOptions& options = {});

/// The probabilities that something exceeds each of some levels, as in "response(db)=0:10:0.5". A queue with
/// a greatest length needs no levels. `to_svg` draws such queries as one tail.
std::vector<Query> tail_queries(const Model& model, const std::string& tail);

}  // namespace exactq
