// What a reading has to say of figures that it cannot vouch for.
#include <fmt/format.h>

#include <algorithm>

#include "host/chain/general/general_chain.hpp"
#include "host/model/text/messages.hpp"
#include "host/statistics/reading.hpp"
#include "host/statistics/slow_phases.hpp"

namespace exactq {
namespace {

constexpr size_t most_figures_named = 6;

std::string listed(std::vector<std::string> names) {
  if (const size_t count = names.size(); count > most_figures_named) {
    names.resize(most_figures_named - 1);
    names.push_back(fmt::format("{} more", count - names.size()));
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace

std::string Reading::figure_name(const char* metric, const std::string& place) {
  return fmt::format("{} of {}", metric, printable(place));
}

void Reading::note_bounds(Estimate& estimate) const {
  std::vector<std::string> overflows;
  std::vector<std::string> others;
  const auto check = [&](std::vector<std::string>& names, const char* metric, const std::string& place,
                         const Quantity& quantity) {
    if (intervals_.few_witnesses(finest(quantity))) names.push_back(figure_name(metric, place));
  };
  const Metrics& metrics = estimator_.metrics();
  for (size_t index = 0; index < metrics.queues.size(); ++index) {
    const QueueMetrics& queue = metrics.queues[index];
    const std::string& name = estimate.queues[index].name;
    check(estimate.queues[index].full.value < 0.5 ? overflows : others, "full", name, queue.full);
    check(overflows, "loss rate", name, queue.loss_rate);
    check(others, "length", name, queue.length);
    check(others, "utilization", name, queue.utilization);
    check(others, "throughput", name, queue.throughput);
  }
  for (size_t index = 0; index < metrics.router_losses.size(); ++index)
    check(overflows, "loss rate", estimate.routers[index].name, metrics.router_losses[index]);
  if (!overflows.empty() && estimator_.overflows().empty())
    estimate.notes.push_back(fmt::format(
        "seen too seldom for more than a bound: {}; --rare{} would get {}", listed(overflows),
        estimator_.asked().empty() ? "" : ", without --prob,", overflows.size() == 1 ? "it" : "them"));
  if (!others.empty())
    estimate.notes.push_back(fmt::format(
        "seen to vary too seldom for more than a bound: {}; a longer --time may do better", listed(others)));
}

std::string Reading::doubt_about_phases() const {
  // What such a phase does to a queue grows as the square of its length, which has a heavy tail.
  constexpr double enough_entries = 200;
  const Chain& chain = estimator_.chain();
  if (!chain.general || estimator_.options().rare) return "";
  const double window = double(measurement_.observations) * measurement_.spacing / chain.general->total_rate;
  for (const SlowPhase& phase : slow_phases(chain.model)) {
    double entries = phase.entries * double(replicas_) * (window + phase.stay);
    if (phase.queue) {
      const QueueMetrics& queue = estimator_.metrics().queues[*phase.queue];
      const auto part = std::ranges::find(queue.classes, phase.class_index, &ClassMetrics::class_index);
      const Quantity& visits =
          (part == queue.classes.end() ? queue.details : part->details).value().visits.at(0);
      if (visits.observable == nobody) continue;
      entries *= plain_mean(visits).value;
    }
    if (entries < enough_entries)
      return fmt::format(
          "{} has a slow phase that a run this long enters about {:.0f} times, where it takes {}, so the "
          "intervals "
          "cannot be trusted; run for longer, or use solve on a finite network",
          phase.owner, entries, enough_entries);
  }
  return "";
}

void Reading::note_general_doubts(Estimate& estimate) const {
  if (std::string doubt = doubt_about_phases(); !doubt.empty()) estimate.notes.push_back(std::move(doubt));
  const Metrics& metrics = estimator_.metrics();
  const GeneralChain& tables = *estimator_.chain().general;
  for (size_t index = 0; index < metrics.past_ranks.size(); ++index)
    if (const uint32_t past = metrics.past_ranks[index].observable;
        past != nobody && tallies_[past].above_zero > 0)
      estimate.caveats.push_back(
          fmt::format("{} held more than the {} customers whose times can run at once; a capacity would make "
                      "room for all",
                      in_quotes(estimator_.chain().model.columns()[tables.rank_limits[index].column]),
                      tables.rank_limits[index].ranks));
  if (measurement_.corrections == nobody) return;
  estimate.corrected = double(tallies_[measurement_.corrections].above_zero) / double(replicas_);
  std::vector<std::string> names;
  for (size_t index = 0; index < metrics.queues.size(); ++index)
    if (const Quantity& length = metrics.queues[index].length;
        intervals_.is_normal(length) && intervals_.rests_on_few_corrections(length))
      names.push_back(figure_name("length", estimate.queues[index].name));
  if (!names.empty()) estimate.notes.push_back(listed(names) + ": " + few_corrections);
}

}  // namespace exactq
