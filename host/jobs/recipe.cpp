#include "host/jobs/recipe.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/analysis/methods.hpp"
#include "host/jobs/checksum.hpp"

namespace exactq {
namespace {

std::string describe(const EstimateOptions& asked) {
  std::string words;
  for (const Query& query : asked.queries)
    words += fmt::format(" --{} '{}'", query.kind == QueryKind::mean ? "mean" : "prob", query.expression);
  if (asked.rare) words += " --rare";
  if (asked.distributions) words += " --distributions";
  return words.empty() ? "no queries" : words.substr(1);
}

}  // namespace

uint64_t layout_of(const Measurement& measurement) {
  std::string text;
  for (const Instruction& instruction : measurement.program)
    text += fmt::format("{} {:d} {};", int(instruction.op), instruction.immediate, instruction.operand);
  for (const TallyRule& rule : measurement.rules) text += fmt::format("{} {};", rule.ceiling, rule.partner);
  return checksum(text);
}

Estimator estimator_of(const Network& network, const EstimateRecipe& recipe, double confidence) {
  EstimateOptions asked = recipe.asked;
  asked.confidence = confidence;
  Estimator estimator(network, asked);
  if (layout_of(estimator.adopt(recipe.choices)) != recipe.layout)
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
  if (stream_of(kept.method) != stream_of(other.method))
    return fmt::format("method {}, whose samples are not those of {}", to_string(kept.method),
                       to_string(other.method));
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
