#include <fmt/core.h>

#include <algorithm>

#include <exactq/merge.hpp>

#include "host/chain/memory.hpp"
#include "host/runs/guarantee.hpp"
#include "host/runs/run.hpp"
#include "host/runs/sample.hpp"
#include "host/statistics/reading.hpp"

namespace exactq {
namespace {

constexpr size_t most_gaps_named = 20;

std::string indices(Range range) {
  return range.count == 1 ? std::to_string(range.first)
                          : fmt::format("{} to {}", range.first, range.end() - 1);
}

EstimateRecipe without_controls(EstimateRecipe recipe) {
  recipe.choices.controls = {};
  return recipe;
}

void require_alike(const Job& first, const Job& other) {
  const Recipe& kept = other.manifest()->recipe;
  const Recipe& wanted = first.manifest()->recipe;
  std::string found = difference(kept, wanted);
  if (found.empty() && kept.estimate &&
      without_controls(*kept.estimate).choices != without_controls(*wanted.estimate).choices)
    found = kept.estimate->format != wanted.estimate->format
                ? "the sums of another release of exactq"
                : "another window or another search, as other `seconds` would give";
  if (found.empty() && kept.estimate && kept.estimate->layout != wanted.estimate->layout)
    found = "the sums of another release of exactq";
  if (!found.empty())
    throw InputError(fmt::format(
        "{} cannot be merged with {}, as it is for {}; shards must differ only in `first` and `count`",
        other.name(), first.name(), found));
}

}  // namespace

struct MergedJobs::Contents {
  struct Piece {
    Record record;
    Job* job;
  };
  std::vector<std::unique_ptr<Job>> jobs;
  std::vector<Piece> pieces;  ///< In index order.
  std::vector<Range> gaps;
  uint64_t size = 0;
  Model model;

  [[nodiscard]] const Recipe& recipe() const { return jobs[0]->manifest()->recipe; }

  void read(const std::function<void(const Payload&)>& use) const {
    for (const Piece& piece : pieces) use(piece.job->records().read(piece.record));
  }

  void find_gaps() {
    uint64_t next = UINT64_MAX;
    uint64_t end = 0;
    for (const auto& job : jobs) {
      next = std::min(next, job->manifest()->planned.first);
      end = std::max(end, job->manifest()->planned.end());
    }
    for (size_t index = 0; index < pieces.size(); ++index) {
      const Range range = pieces[index].record.range;
      if (range.first < next)
        throw InputError(fmt::format("{} and {} both hold sample {}, which would count twice; leave one out",
                                     pieces[index - 1].job->name(), pieces[index].job->name(), range.first));
      if (range.first > next) gaps.push_back({next, range.first - next});
      next = range.end();
      size += range.count;
    }
    if (next < end) gaps.push_back({next, end - next});
  }
};

MergedJobs::MergedJobs(const std::vector<std::filesystem::path>& folders) {
  if (folders.empty()) throw InputError("there is nothing to merge; name the folders that `job` made");
  const auto contents = std::make_shared<Contents>();
  for (const std::filesystem::path& folder : folders) {
    Job& job = *contents->jobs.emplace_back(std::make_unique<Job>(folder, Job::Access::read));
    require_alike(*contents->jobs[0], job);
    for (const auto& [first, record] : job.records().found()) contents->pieces.push_back({record, &job});
  }
  std::ranges::stable_sort(contents->pieces, {},
                           [](const Contents::Piece& piece) { return piece.record.range.first; });
  contents->find_gaps();
  contents->model = parse_model(contents->recipe().model, contents->jobs[0]->name());
  contents_ = contents;
}

bool MergedJobs::holds_estimate() const { return contents_->recipe().estimate.has_value(); }
RunInfo MergedJobs::run() const {
  return with_lead({contents_->recipe().method, "merged", contents_->recipe().seed},
                   contents_->recipe().approach);
}
std::vector<std::string> MergedJobs::columns() const { return contents_->model.columns(); }
std::uint64_t MergedJobs::size() const { return contents_->size; }
std::vector<IndexRange> MergedJobs::gaps() const { return contents_->gaps; }

std::vector<std::string> MergedJobs::warnings() const {
  std::vector<std::string> warnings;
  for (const auto& job : contents_->jobs)
    if (std::string damage = job->records().damage(); !damage.empty()) warnings.push_back(std::move(damage));
  if (const std::optional<EstimateRecipe>& recipe = contents_->recipe().estimate;
      recipe && !recipe->choices.restarts.empty())
    std::ranges::move(doubts_about(estimator_of(*chain_of(contents_->model, {}), *recipe)),
                      std::back_inserter(warnings));
  const std::vector<Range>& gaps = contents_->gaps;
  if (gaps.empty()) return warnings;
  std::string list;
  for (size_t gap = 0; gap < std::min(gaps.size(), most_gaps_named); ++gap)
    list += (gap == 0 ? "" : ", ") + indices(gaps[gap]);
  if (gaps.size() > most_gaps_named)
    list += fmt::format(" and {} more ranges", gaps.size() - most_gaps_named);
  warnings.push_back(fmt::format(
      "the jobs have gaps: samples {} are missing; run or resume the shards that hold them", list));
  return warnings;
}

Estimate MergedJobs::estimate(double confidence) const {
  if (!holds_estimate()) throw InputError("these jobs hold samples, not an estimate; ask for the samples");
  if (size() == 0) throw InputError("the jobs have finished no sample yet; run or resume them");
  const std::shared_ptr<const Chain> chain =
      chain_for(contents_->recipe(), contents_->model, default_memory_limit());
  const EstimateRecipe& recipe = *contents_->recipe().estimate;
  const bool share_controls = std::ranges::all_of(contents_->jobs, [&](const auto& job) {
    return job->manifest()->recipe.estimate->choices.controls == recipe.choices.controls;
  });
  const Estimator estimator =
      estimator_of(*chain, share_controls ? recipe : without_controls(recipe), confidence);
  std::vector<Tally> total(estimator.measurement().rules.size(), Tally::none());
  contents_->read([&](const Payload& payload) { add_tallies(total, from_payload<Tally>(payload)); });
  Estimate result = Reading(estimator, total, size()).report();
  result.run = run();
  result.first = contents_->pieces[0].record.range.first;
  result.gaps = gaps();
  if (!share_controls)
    result.notes.emplace_back(
        "the jobs fitted different control variates, so these are plain averages; shards with the same "
        "budget "
        "would give narrower intervals");
  state_guarantee(result, *chain, contents_->recipe().approach);
  return result;
}

void MergedJobs::stream_samples(const SampleSink& sink) const {
  if (holds_estimate()) throw InputError("these jobs hold an estimate, not samples; ask for the estimate");
  if (holds_weighted_samples())
    throw InputError("these jobs hold signed samples, not exact ones; ask for those");
  contents_->read([&](const Payload& payload) { sink(as_rows(payload)); });
}

bool MergedJobs::holds_weighted_samples() const { return !holds_estimate() && contents_->recipe().approach; }

void MergedJobs::stream_weighted_samples(const WeightedSink& sink) const {
  if (!holds_weighted_samples())
    throw InputError(fmt::format("these jobs hold {}, not signed samples; ask for what they hold",
                                 holds_estimate() ? "an estimate" : "exact samples"));
  const size_t width = columns().size();
  for (const Contents::Piece& piece : contents_->pieces)
    sink(weighted_rows(piece.job->records().read(piece.record), piece.record.range.first, width));
}

Samples MergedJobs::samples() const {
  Samples result = {run(), columns(), {}};
  stream_samples(collector(result, holds_estimate() ? 0 : size(), default_memory_limit()));
  return result;
}

}  // namespace exactq
