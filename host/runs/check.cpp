#include <fmt/core.h>

#include <algorithm>

#include <exactq/check.hpp>

#include "host/runs/check_cases.hpp"
#include "host/runs/run.hpp"
#include "host/sampling/audit.hpp"

namespace exactq {
namespace {

// Hardware takes so many times a case's replicas, in many blocks at once. An interpreter would take minutes.
constexpr uint64_t replicas_on_hardware = 64;
constexpr uint64_t spread_one_in = 24;
// So short that many pairs need corrections.
constexpr uint64_t checked_lag = 8;
// The budget for which the pilots plan their searches.
constexpr double planned_seconds = 0.01;
constexpr uint32_t searched_observations = 4;

class Checker {
 public:
  Checker(Watch& watch, int threads, uint64_t total)
      : watch_(watch), threads_(threads), progress_{0, total, 0, std::nullopt} {}

  Task task_for(const CheckCase& each, uint64_t seed) {
    RunOptions options;
    options.method = each.method;
    Task task = task_of(chain_of(parse_model(each.model), options, &each.asked), each.method, seed, options);
    task.yield = each.yield;
    if (each.method == Method::pairs) task.lead = checked_lag;
    if (each.measurement) {
      task.measurement = *each.measurement;
    } else if (each.yield == Yield::tallies) {
      Estimator estimator(*task.chain, each.asked);
      Pilot pilot(task, threads_, planned_seconds, watch_.heartbeat());
      PilotChoices choices = estimator.tune(pilot);
      if (each.has_controls) choices.controls = arbitrary_controls(*task.chain);
      task.measurement = estimator.adopt(choices);
      for (RarePlan& rare : task.measurement.rare)
        for (ExcursionPlan& way : rare.ways) way.observations = searched_observations;
    }
    return task;
  }

  /// What is wrong with a GPU's results, in any of the ways that it can lay out its replicas; or nothing.
  std::string problem_of(const Task& task, uint64_t replicas, int gpu) {
    ++progress_.done;
    using enum GpuUse::Lanes;
    for (const auto& [use, way] : {std::pair<GpuUse, const char*>{{false, false, crowded}, ""},
                                   {{false, true, crowded}, "without shared memory, "},
                                   {{false, false, spread}, "with a warp a replica, "}}) {
      // An interpreter takes as long over a warp's one lane as over all.
      const uint64_t count = use.lanes == spread ? divide_up(replicas, spread_one_in) : replicas;
      const Payload expected = compute(task, count, {{}, threads_});
      std::string problem;
      try {
        const Payload found = compute(task, count, {{gpu}, threads_, std::nullopt, use});
        if (found != expected) problem = first_difference(found, expected);
      } catch (const Interrupted&) {
        throw;
      } catch (const Error& error) {
        problem = what_went_wrong(error);
      }
      if (!problem.empty()) return way + problem;
    }
    return "";
  }

 private:
  Payload compute(const Task& task, uint64_t replicas, const DeviceChoice& choice) {
    Payload rows;
    std::vector<Tally> total(task.measurement.rules.size(), Tally::none());
    const auto deliver = [&](Range /*done*/, const Payload& payload) {
      if (task.yield == Yield::tallies) {
        add_tallies(total, from_payload<Tally>(payload));
      } else {
        rows.insert(rows.end(), payload.begin(), payload.end());
      }
      return Verdict::proceed;
    };
    const auto tick = [&] {
      watch_.report(progress_);
      return Verdict::proceed;
    };
    tick();
    run_schedule(task, make_engines(task, choice, watch_.heartbeat()), {{0, replicas}, deliver, tick});
    return task.yield == Yield::tallies ? to_payload(total) : rows;
  }

  Watch& watch_;
  int threads_;
  Progress progress_;
};

}  // namespace

CheckReport check(const RunOptions& options) {
  if (options.device == "cpu") throw InputError("check compares GPUs with the CPU; name a GPU as `device`");
  const int threads = choose_devices("cpu", options.threads).threads;
  Watch watch(options);
  const std::vector<int> gpus = choose_gpus(options.device, {}, watch.heartbeat());
  const DeviceList list = devices();
  if (gpus.empty()) throw SystemError("there is no GPU to check: " + list.no_gpu_reason);

  CheckReport report = {version(), cuda_versions(), options.seed.value_or(1), {list.devices[0]}, {}};
  const std::vector<CheckCase> cases = check_cases();
  Checker checker(watch, threads, cases.size() * gpus.size());
  std::vector<Task> tasks;
  tasks.reserve(cases.size());
  for (const CheckCase& each : cases) tasks.push_back(checker.task_for(each, report.seed));
  for (const int gpu : gpus) {
    const DeviceInfo& device = *std::ranges::find(list.devices, fmt::format("cuda:{}", gpu), &DeviceInfo::id);
    report.devices.push_back(device);
    for (size_t place = 0; place < cases.size(); ++place) {
      const uint64_t replicas = cases[place].replicas * (device.is_virtual ? 1 : replicas_on_hardware);
      report.results.push_back(
          {device.id, cases[place].name, replicas, checker.problem_of(tasks[place], replicas, gpu)});
      report.passed &= report.results.back().problem.empty();
    }
  }
  return report;
}

}  // namespace exactq
