#include "host/runs/guarantee.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/chain/general/general_chain.hpp"
#include "host/methods/choice.hpp"
#include "host/model/text/argument_names.hpp"

namespace exactq {
namespace {

std::vector<FeatureUse> stand_ins(const Chain& chain) {
  const auto needs_only_means = [&](Method method) {
    return spec_of(method).needs_only_means && obstacle(chain, method).empty();
  };
  if (!chain.has(ModelFeature::distribution)) return {};
  if (!chain.general->for_times && std::ranges::any_of(all_methods(), needs_only_means)) return {};
  std::vector<FeatureUse> uses = features_used(chain.model);
  std::erase_if(uses, [](const FeatureUse& use) { return use.feature != ModelFeature::distribution; });
  return uses;
}

}  // namespace

std::vector<std::string> stand_in_caveats(const Chain& chain) {
  std::vector<std::string> caveats = chain.model.caveats;
  for (const FeatureUse& use : stand_ins(chain))
    caveats.push_back(
        use.clause +
        ", for which a phase-type law of the same mean and variance stands (with an scv of at least 1/32)");
  return caveats;
}

void require_consent(const Chain& chain, const RunOptions& options) {
  if (!options.approximate && !chain.model.caveats.empty())
    throw InputError(fmt::format("{}: the model is only an approximation, and so needs `approximate`: {}",
                                 chain.model.source, fmt::join(stand_in_caveats(chain), "; ")));
  if (const std::vector<FeatureUse> uses = options.approximate ? std::vector<FeatureUse>{} : stand_ins(chain);
      !uses.empty())
    throw InputError(fmt::format(
        "{}{}: {}, which no Markov chain has, and here more than its mean matters; with `approximate`, a "
        "phase-type law "
        "of the same mean and variance stands for it",
        chain.model.source, uses[0].line > 0 ? fmt::format(":{}", uses[0].line) : "", uses[0].clause));
}

std::optional<uint64_t> asked_lead(Method method, const RunOptions& options) {
  const auto check = [&](std::optional<uint64_t> steps, const char* name, Method user, uint64_t least) {
    if (steps && method != user)
      throw InputError(
          fmt::format("`{}` is only for `method` {}; choose that, or leave it out", name, to_string(user)));
    if (steps && (*steps < least || *steps > end_of_time / 4))
      throw InputError(fmt::format("`{}` must be from {} to {} steps", name, least, end_of_time / 4));
  };
  check(options.lag, "lag", Method::pairs, 1);
  check(options.warm_up, "warm_up", Method::warm_up, 0);
  return options.lag ? options.lag : options.warm_up;
}

RunInfo with_lead(RunInfo info, const std::optional<Approach>& approach) {
  if (approach) (info.method == Method::pairs ? info.lag : info.warm_up) = approach->lead;
  return info;
}

void state_guarantee(Estimate& estimate, const Chain& chain, const std::optional<Approach>& approach) {
  if (estimate.guarantee != Guarantee::solved) estimate.guarantee = spec_of(estimate.run.method).guarantee;
  if (estimate.run.warm_up)
    estimate.caveats.push_back(
        fmt::format("every replica ran for only {} steps from the same start, which may leave a bias",
                    *estimate.run.warm_up));
  if (approach && !approach->doubt.empty())
    estimate.caveats.push_back(in_words_of(Caller::command, approach->doubt));
  std::ranges::move(stand_in_caveats(chain), std::back_inserter(estimate.caveats));
  if (!estimate.caveats.empty()) estimate.guarantee = Guarantee::approximate;
  if (chain.general) std::ranges::copy(chain.general->notes, std::back_inserter(estimate.notes));
}

}  // namespace exactq
