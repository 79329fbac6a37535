#include <fmt/core.h>

#include <algorithm>

#include <exactq/solve.hpp>

#include "host/methods/choice.hpp"
#include "host/model/settings/sweep_values.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/runs/run.hpp"

namespace exactq {
namespace {

/// The model is changed as rewritten text, whose line numbers are not the user's.
std::string as_of_a_sweep(std::string message, const Model& model) {
  if (const size_t colon = model.source.size();
      message.starts_with(model.source + ":") && is_digit(message[colon + 1]))
    message.erase(colon, message.find(':', colon + 1) - colon);
  constexpr std::string_view of_settings = "`settings` ";
  if (const size_t name = message.rfind(of_settings); name != std::string::npos)
    message.replace(name, of_settings.size(), "`setting` ");
  return message;
}

Model with_settings(const Model& model, const std::vector<std::string>& settings) {
  try {
    Model changed = parse_model(to_toml(model), model.source, settings);
    for (size_t queue = 0; queue < model.queues.size(); ++queue)
      changed.queues[queue].line = model.queues[queue].line;
    for (std::string& warning : changed.warnings) warning = as_of_a_sweep(warning, model);
    return changed;
  } catch (const InputError& error) {
    throw InputError(as_of_a_sweep(error.what(), model));
  }
}

std::string folder_name(const std::string& setting) {
  std::string name;
  for (const char c : setting)
    name += is_letter(c) || is_digit(c) || std::string_view("=._-").find(c) != std::string_view::npos
                ? std::string(1, c)
                : fmt::format("%{:02X}", uint8_t(c));
  return name;
}

using Answerer = std::function<Estimate(const Model&, const RunOptions&)>;

Sweep sweep_with(const Answerer& answer, const Model& given, const std::string& setting,
                 const RunOptions& options) {
  Model model = given;
  validate(model);
  const auto [key, values] = parse_sweep(setting);
  const auto assigning = [&](const std::string& value) { return key + "=" + value; };
  const auto job_of = [&](const std::string& value) {
    return options.job.empty() ? options.job : options.job / folder_name(assigning(value));
  };
  RunOptions point = options;
  const std::vector<std::string> told = with_settings(model, {}).warnings;
  std::vector<std::string> warnings;
  // A bad last value should not cost the time of all the others.
  for (const std::string& value : values) {
    const Model changed = with_settings(model, {assigning(value)});
    for (const std::string& warning : changed.warnings)
      if (std::ranges::count(told, warning) == 0) add_warning(warnings, warning);
    const auto chain = chain_of(changed, options);
    if (options.method != Method::automatic) require_applicable(*chain, options.method);
    // New points join the seed of those that have begun, wherever they stand in the list.
    if (point.seed || options.job.empty()) continue;
    if (const std::optional<Manifest> begun = read_manifest(job_of(value))) point.seed = begun->recipe.seed;
  }

  if (options.warn) std::ranges::for_each(warnings, options.warn);

  Sweep result = {key, {}};
  for (const std::string& value : values) {
    point.job = job_of(value);
    try {
      result.points.push_back({value, answer(with_settings(model, {assigning(value)}), point)});
    } catch (const Interrupted&) {
      if (result.points.empty()) throw;
      result.interrupted = true;
    }
    result.interrupted |= result.points.back().estimate.stopped_by == StopReason::interrupted;
    if (result.interrupted) break;
    if (result.points.back().estimate.guarantee == Guarantee::solved) continue;
    point.seed = result.points.back().estimate.run.seed;
    point.started = nullptr;
  }
  return result;
}

}  // namespace

Sweep sweep(const Model& model, const std::string& setting, const EstimateOptions& what,
            const RunOptions& options) {
  return sweep_with([&](const Model& point, const RunOptions& how) { return estimate(point, what, how); },
                    model, setting, options);
}

Sweep solve_sweep(const Model& model, const std::string& setting, const SolveOptions& what,
                  const RunOptions& options) {
  return sweep_with([&](const Model& point, const RunOptions& how) { return solve(point, what, how); }, model,
                    setting, options);
}

}  // namespace exactq
