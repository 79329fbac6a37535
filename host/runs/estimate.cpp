#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/runs/automatic.hpp"
#include "host/runs/goal.hpp"
#include "host/runs/guarantee.hpp"
#include "host/runs/run.hpp"
#include "host/runs/solve.hpp"
#include "host/solver/solver.hpp"
#include "host/statistics/reading.hpp"

namespace exactq {
namespace {

constexpr double default_relative_error = 0.01;
constexpr double default_error_of_losses = 0.1;
constexpr double default_seconds = 10;
constexpr double default_rare_seconds = 30;

// A run that its time ends with fewer than this has no answer.
constexpr uint64_t fewest_replicas = 4;
// Stopping on the spread of fewer replicas would favour runs whose intervals are too narrow.
constexpr uint64_t first_checkpoint = 128;

/// The first count above `done` at which precision is judged. These depend on nothing else, so every
/// device and every resume of a job stops at the same one. They are part of the job format.
uint64_t checkpoint_after(uint64_t done) {
  uint64_t count = first_checkpoint;
  while (count <= done) count += round_up<uint64_t>(count / 8, 32);
  return count;
}

bool has_budget(const EstimateOptions& what) { return what.samples || what.relative_error || what.seconds; }
double usual_seconds(const EstimateOptions& what) {
  return what.rare ? default_rare_seconds : default_seconds;
}

EstimateOptions with_budget(EstimateOptions what) {
  if (has_budget(what)) return what;
  what.relative_error = default_relative_error;
  what.seconds = usual_seconds(what);
  return what;
}

/// A job may be extended later, and must then give the digits of one long run.
EstimateOptions with_usable_controls(EstimateOptions what, const RunOptions& options) {
  what.controls &= !options.job.empty() || what.samples.value_or(UINT64_MAX) >= fewest_controlled_replicas;
  return what;
}

/// When the ranges that were begun in time are given up. It leaves a part of the allowance for stopping.
double deadline_of(const EstimateOptions& what) {
  return what.seconds ? *what.seconds + 0.65 * std::max(1.0, *what.seconds / 5) : INFINITY;
}

[[noreturn]] void throw_out_of_time(const Chain& chain, Method method, const RunOptions& options,
                                    double budget, uint64_t done, double taken) {
  const double wanted = taken * double(enough_replicas) / double(std::max<uint64_t>(done, 1));
  std::string way_out = fmt::format("raise `seconds`: {} would take {} {:.0f} s", enough_replicas,
                                    done == 0 ? "over" : "about", wanted);
  if (method != Method::automatic) way_out = advice(chain, method, way_out);
  std::string solving = !chain.finite()
                            ? "solve would not do, as a queue is unlimited"
                            : fmt::format("solve {} its {} states",
                                          !is_solvable(chain, memory_limit(options)) ? "would not do, with"
                                          : chain.basic || solves_quickly(chain)     ? "would do, with"
                                                                                     : "may do, with",
                                          states_in_words(chain));
  throw LimitError(
      fmt::format("{} finished within the {:g} s allowed, too few for an estimate; {}; {}",
                  done == 0 ? "no replica" : fmt::format("only {} replica{}", done, done == 1 ? "" : "s"),
                  budget, way_out, solving));
}

/// One estimate, from its options to its report.
class Estimation {
 public:
  Estimation(const Model& model, const EstimateOptions& asked, const RunOptions& options)
      : what_(with_usable_controls(with_budget(asked), options)),
        options_(options),
        has_budget_(has_budget(asked)),
        watches_losses_(!has_budget_ && asked.queries.empty() && !asked.rare),
        watch_(options, deadline_of(what_)),
        range_(range_of(options, what_.samples)),
        chain_(chain_of(model, options, &what_)),
        estimator_(std::in_place, *chain_, what_),
        progress_{0, what_.samples, 0, INFINITY} {
    if (!asked.target.empty() && !asked.samples) goal_.emplace(asked.target, chain_->model, asked.queries);
  }

  Estimate result() {
    try {
      std::optional<Estimate> found = solves() ? solved() : std::nullopt;
      return found ? std::move(*found) : sampled();
    } catch (const OutOfTime&) {
      throw_out_of_time(*chain_, method_, options_, *what_.seconds, progress_.done, watch_.seconds());
    }
  }

 private:
  bool solves() {
    // Bad options are refused whichever way the answer comes.
    static_cast<void>(task_of(chain_, options_.method, 0, options_));
    if (options_.method != Method::automatic || what_.samples || !options_.job.empty() ||
        !better_solved(chain_, watch_.heartbeat()))
      return false;
    static_cast<void>(choose_devices(options_.device, options_.threads));
    return true;
  }

  /// Nothing if the times of its customers are better sampled.
  std::optional<Estimate> solved() {
    const auto announce = [&] {
      if (options_.started) options_.started({Method::direct, "cpu", options_.seed.value_or(0)});
    };
    const bool may_give_up = estimator_->times().surveyed();
    if (!may_give_up) announce();
    Estimate result;
    try {
      result =
          solve_watched(*chain_, {what_.queries, what_.distributions}, options_, watch_, Persistence::brief);
    } catch (const TimesUnsolved&) {
      return std::nullopt;
    }
    if (may_give_up) announce();
    result.notes.push_back(fmt::format("solved, not sampled, since the chain is small{}; -n would sample it",
                                       chain_->basic ? " and would be slow to couple" : ""));
    return result;
  }

  Estimate sampled() {
    Run run(chain_, options_, watch_, Yield::tallies, &what_);
    method_ = run.task().method;
    run.find_approach(what_.seconds);
    if (options_.warn && run.approach() && !run.approach()->doubt.empty())
      options_.warn(run.approach()->doubt);
    prepare(run);
    total_.assign(estimator_->measurement().rules.size(), Tally::none());
    Schedule schedule = {range_, [&](Range done, const Payload& payload) { return deliver(done, payload); },
                         [&] { return tick(); }};
    if (what_.relative_error || goal_ || !options_.job.empty())
      schedule.boundary = [&](uint64_t index) {
        return range_.first + checkpoint_after(index - range_.first);
      };
    if (what_.relative_error || goal_) schedule.needed = [&] { return range_.first + needed_; };
    if (what_.seconds) {
      schedule.seconds_left = [&] { return watch_.seconds_left(); };
      schedule.grace_seconds = deadline_of(what_) - *what_.seconds;
    }
    try {
      run.cover(schedule, what_.samples && !what_.relative_error && !what_.seconds);
      if (reason_ == StopReason::time && progress_.done == range_.count) reason_ = StopReason::samples;
    } catch (const Interrupted&) {
      if (progress_.done == 0) throw;
      reason_ = StopReason::interrupted;
    }
    if (reason_ == StopReason::time && progress_.done < fewest_replicas) throw OutOfTime();
    if (reason_ == StopReason::time && run.abandoned()) refuse_stragglers(run.task());

    Estimate result = reading().report();
    result.run = run.info();
    result.first = range_.first;
    result.seconds = watch_.seconds();
    result.stopped_by = reason_;
    state_guarantee(result, *chain_, run.approach());
    if (method_ == Method::product_form && options_.method == Method::automatic && !has_budget_ &&
        !what_.rare && options_.job.empty() && !estimator_->times().surveyed())
      result.notes.emplace_back(
          "this network has a product form, so solve can give its means exactly, with no sampling");
    if (reason_ == StopReason::time && progress_.done < enough_replicas)
      result.notes.push_back(
          fmt::format("only {} replicas finished, too few for their spread to be trusted; a longer --time "
                      "would give more",
                      progress_.done));
    if (reason_ == StopReason::time && run.abandoned())
      result.notes.push_back(
          fmt::format("the replicas from {} on had not all finished in time and are left out, which slightly "
                      "favours quick ones; -n gives a whole range",
                      range_.first + progress_.done));
    return result;
  }

  /// A pair that was given up long after all the others had met may hold the very correction that the sum
  /// lacks.
  void refuse_stragglers(const Task& task) const {
    const uint32_t corrections = task.measurement.corrections;
    if (corrections == nobody || *task.most_corrections <= 4 + 2 * total_[corrections].greatest) return;
    throw LimitError(
        fmt::format("the two copies of a sample had not met after {} steps when the time ran out, and "
                    "leaving it out would bias "
                    "the rest; raise `seconds`, or use `method` warm-up for an approximate answer",
                    *task.most_corrections * task.lead));
  }

  void prepare(Run& run) {
    if (const EstimateRecipe* kept = run.resumed_estimate()) {
      estimator_.emplace(estimator_of(*chain_, *kept, what_.confidence, what_.controls));
      if (options_.warn) std::ranges::for_each(doubts_about(*estimator_), options_.warn);
      return run.measure(kept->choices, *estimator_);
    }
    Pilot pilot(run.task(), run.threads(), what_.seconds.value_or(usual_seconds(what_)), watch_.heartbeat());
    const PilotChoices choices = estimator_->tune(pilot, watches_losses_);
    estimator_->adopt(choices);
    run.measure(choices, *estimator_);
  }

  [[nodiscard]] Reading reading() const { return {*estimator_, total_, progress_.done}; }

  /// The count at which the run should end, since errors fall as its root. Where that says nothing, it
  /// doubles.
  [[nodiscard]] uint64_t likely_needed(const Reading& now) const {
    const double error = now.relative_error();
    const double error_of_losses = watches_losses_ ? now.error_of_losses() : 0;
    const double excess = std::max(what_.relative_error ? error / *what_.relative_error : INFINITY,
                                   error_of_losses / default_error_of_losses);
    double growth = std::isfinite(excess) && excess > 1 ? excess * excess : 2;
    // A distant guess is rough. Early intervals are widened for what is unseen, and narrow faster than that;
    // one that is wider than its figure may close all at once.
    if (growth > 8) growth = std::min(growth / 2, 1.5 * excess);
    growth = std::min(growth, goal_ ? 2.0 : std::max(error, error_of_losses) > 1 ? 4.0 : 64.0);
    const double count = double(progress_.done) * growth;
    return count >= double(range_.count) ? range_.count
                                         : std::min(range_.count, checkpoint_after(uint64_t(count)));
  }

  Verdict deliver(Range done, const Payload& payload) {
    add_tallies(total_, from_payload<Tally>(payload));
    progress_.done += done.count;
    if (!(what_.relative_error || goal_) || progress_.done != checkpoint_after(progress_.done - 1))
      return Verdict::proceed;
    const Reading now = reading();
    needed_ = likely_needed(now);
    if (goal_) {
      const Estimate so_far = now.report();
      if (goal_->is_clear(so_far) && !goal_->is_met(so_far)) {
        reason_ = StopReason::target;
        return Verdict::stop;
      }
      if (!has_budget_ && !goal_->is_clear(so_far)) return Verdict::proceed;
    }
    if (!what_.relative_error || !(now.relative_error() <= *what_.relative_error) ||
        (watches_losses_ && now.error_of_losses() > default_error_of_losses))
      return Verdict::proceed;
    reason_ = StopReason::relative_error;
    return Verdict::stop;
  }

  Verdict tick() {
    if (options_.progress && progress_.done > judged_ + judged_ / 64) {
      progress_.relative_error = reading().relative_error();
      judged_ = progress_.done;
    }
    watch_.report(progress_);
    if (!what_.seconds || watch_.seconds() < *what_.seconds) return Verdict::proceed;
    if (watch_.seconds_left() > 0)
      return progress_.done < fewest_replicas ? Verdict::proceed : Verdict::drain;
    return Verdict::stop;
  }

  EstimateOptions what_;
  const RunOptions& options_;
  bool has_budget_;
  bool watches_losses_;
  Watch watch_;
  Range range_;
  std::shared_ptr<const Chain> chain_;
  std::optional<Estimator> estimator_;
  std::optional<Goal> goal_;
  Method method_ = Method::automatic;
  std::vector<Tally> total_;
  Progress progress_;
  uint64_t judged_ = 0;
  uint64_t needed_ = first_checkpoint;
  StopReason reason_ = StopReason::time;
};

}  // namespace

Estimate estimate(const Model& model, const EstimateOptions& what, const RunOptions& options) {
  return Estimation(model, what, with_implied_method(options)).result();
}

}  // namespace exactq
