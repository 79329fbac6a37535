#include "host/jobs/recipe.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/chain/general/general_chain.hpp"
#include "host/jobs/checksum.hpp"
#include "host/methods/choice.hpp"

namespace exactq {
namespace {

std::string describe(const EstimateOptions& asked) {
  std::string words;
  for (const Query& query : asked.queries)
    words += fmt::format(" {} '{}'",
                         std::array{"the probability of", "the mean of", "the quantile"}[size_t(query.kind)],
                         query.expression);
  if (asked.rare) words += " with `rare`";
  if (asked.distributions) words += " with `distributions`";
  return words.empty() ? "no queries" : words.substr(1);
}

}  // namespace

GeneralTables tables_for(Method method, const EstimateOptions* asked) {
  if (asked != nullptr && asks_for_times(asked->queries)) return GeneralTables::for_times;
  return method == Method::automatic || spec_of(method).exact() ? GeneralTables::if_needed
                                                                : GeneralTables::wanted;
}

std::shared_ptr<const Chain> chain_for(const Recipe& recipe, const Model& model, uint64_t max_memory) {
  return std::make_shared<const Chain>(
      model, max_memory, tables_for(recipe.method, recipe.estimate ? &recipe.estimate->asked : nullptr));
}

uint64_t layout_of(const Estimator& estimator, int format) {
  const Measurement& measurement = estimator.measurement();
  std::string text;
  for (const Instruction& instruction : measurement.program)
    text += fmt::format("{} {:d} {};", int(instruction.op), instruction.immediate, instruction.operand);
  // Control variates come last, and are left out so that jobs which differ only in them can be merged.
  for (const TallyRule& rule :
       std::span(measurement.rules).first(measurement.rules.size() - measurement.controls.rows.targets))
    text += fmt::format("{} {};", rule.ceiling, rule.partner);
  if (format == 1) return checksum(text);
  for (const std::vector<Meter>* meters : {&measurement.rate_meters, &measurement.total_meters})
    for (const Meter& meter : *meters)
      text += fmt::format("{} {} {};", meter.first, meter.count, meter.observable);
  // The plans for rare events name the transitions by their order.
  for (const Transition& transition : estimator.chain().table.transitions)
    text += fmt::format("{} {} {};", int(transition.event.kind), transition.event.from, transition.event.to);
  for (const uint32_t gauge : measurement.counted_gauges) text += fmt::format("{};", gauge);
  if (const auto& tables = estimator.chain().general)
    for (const general::Prospect& prospect : tables->prospects)
      text += fmt::format("{} {} {};", prospect.owner, prospect.from, prospect.outcome);
  return checksum(text);
}

Estimator estimator_of(const Chain& chain, const EstimateRecipe& recipe, double confidence,
                       bool reads_controls) {
  EstimateOptions asked = recipe.asked;
  asked.confidence = confidence;
  asked.controls = reads_controls;
  Estimator estimator(chain, asked, recipe.format);
  estimator.adopt(recipe.choices);
  if (layout_of(estimator, recipe.format) != recipe.layout)
    throw InputError(
        "the job's sums are not those that this build of exactq keeps; use the build that made it");
  return estimator;
}

std::string difference(const Recipe& kept, const Recipe& other) {
  if (kept.estimate.has_value() != other.estimate.has_value())
    return kept.estimate ? "an estimate, not samples" : "samples, not an estimate";
  // A later release may write the same model differently.
  if (kept.model != other.model && to_toml(parse_model(kept.model)) != to_toml(parse_model(other.model)))
    return "another model";
  if (kept.seed != other.seed) return fmt::format("seed {}, not {}", kept.seed, other.seed);
  if (std::string_view(spec_of(kept.method).family) != spec_of(other.method).family)
    return fmt::format("method {}, whose samples are not those of {}", to_string(kept.method),
                       to_string(other.method));
  if (kept.approach && other.approach && kept.approach->lead != other.approach->lead)
    return fmt::format("a {} of {} steps, not {}", kept.method == Method::pairs ? "lag" : "warm-up",
                       kept.approach->lead, other.approach->lead);
  if (!kept.estimate) return "";
  const EstimateOptions& asked = kept.estimate->asked;
  const EstimateOptions& wanted = other.estimate->asked;
  if (describe(asked) != describe(wanted))
    return fmt::format("{}, not {}", describe(asked), describe(wanted));
  const uint64_t window = kept.estimate->choices.window();
  if (wanted.window && wanted.window != asked.window && wanted.window != window)
    return fmt::format("a window of {} events, not {}", asked.window.value_or(window), *wanted.window);
  return "";
}

}  // namespace exactq
