#include <fmt/core.h>
#include <sys/resource.h>

#include <exactq/merge.hpp>

#include "host/cli/console.hpp"
#include "host/cli/results.hpp"
#include "host/output/measures.hpp"

namespace exactq::cli {
namespace {

/// Every job's records stay open, and an array may have more jobs than the usual soft limit.
void allow_many_files() {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

struct MergeCommand {
  void define(CLI::App& command) {
    command.add_option("DIR", folders, "Folders that --job made")->required()->type_name("DIR");
    add_value(command, "--confidence", "C", confidence, read_share,
              "Of an estimate's intervals (default: 0.95)");
    command.add_flag("--complete", complete, "Refuse gaps, rather than warn of them");
    add_value(command, "--samples,-n", "N", expected, read_whole,
              "Refuse any other total; a missing first or last shard leaves no gap to see");
    command.add_flag("-q,--quiet")->description("Accepted as elsewhere; a merge shows no progress");
    results.define(command, {"csv", "npy", "text", "json"});
    results.define_plot(command, "Draw an estimate's queue-length distributions and tails");
    results.define_log_plot(command);
  }

  void run() {
    allow_many_files();
    const std::vector<std::filesystem::path> paths(folders.begin(), folders.end());
    const MergedJobs jobs(paths);
    if (complete && !jobs.gaps().empty()) throw InputError(jobs.warnings().back());
    for (const std::string& warning : jobs.warnings()) warn(warning);
    if (expected && jobs.size() != *expected)
      throw InputError(
          fmt::format("the jobs hold {} samples, not {}; check that every shard is named, and done",
                      jobs.size(), *expected));
    if (jobs.holds_estimate()) {
      results.restrict({"text", "json", "csv"});
      results.open("", paths);
      const Estimate found = jobs.estimate(confidence);
      if (results.plots() && found.queues.at(0).distribution.empty() && !has_tails(found))
        throw InputError("these jobs were run without --distributions, so have no plot; leave --plot out");
      return results.write_report(found);
    }
    if (results.plots()) throw InputError("these jobs hold samples, which have no plot; leave --plot out");
    results.restrict({"csv", "npy"});
    results.open("", paths);
    if (jobs.holds_weighted_samples())
      return results.write_weighted_samples(
          jobs.columns(), [&](const WeightedSink& sink) { jobs.stream_weighted_samples(sink); });
    results.write_samples(jobs.columns(), jobs.size(),
                          [&](const SampleSink& sink) { jobs.stream_samples(sink); });
  }

  std::vector<std::string> folders;
  double confidence = 0.95;
  bool complete = false;
  std::optional<std::uint64_t> expected;
  Results results;
};

}  // namespace

void add_merge(CLI::App& app) {
  add_command<MergeCommand>(app, "merge", "Join the samples, or the estimates, of several jobs");
}

}  // namespace exactq::cli
