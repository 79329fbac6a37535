#include "host/sampling/general_excursion_plan.hpp"

#include <algorithm>

namespace exactq {
namespace {

// More are most likely those of an Erlang law, whose number tells how far it has come.
constexpr Length most_named_phases = 4;

}  // namespace

std::vector<Length> phases_by_word(const GeneralChain& chain) {
  std::vector<Length> phases(chain.counts);
  for (const general::Prospect& prospect : chain.prospects)
    if (prospect.cause == general::Cause::arrival && prospect.owner != chain.zero_word())
      phases[prospect.owner] = std::max(phases[prospect.owner], prospect.from + 1);
  for (const general::Destination& at : chain.destinations)
    if (at.stop == general::Stop::router && chain.routers[at.index].turn != nobody)
      phases[chain.routers[at.index].turn] = std::max(phases[chain.routers[at.index].turn], at.count);
  return phases;
}

std::vector<general::Trait> traits_of(const GeneralChain& chain) {
  std::vector<general::Trait> traits;
  traits.reserve(chain.counts);
  for (uint32_t word = 0; word < chain.counts; ++word) traits.push_back({word});
  for (const general::Station& station : chain.stations)
    if (station.lone && (station.visitors > 1 || station.stages == 2))
      for (Length stage = 0; stage < station.stages; ++stage) traits.push_back({station.serving, 1 + stage});
  const std::vector<Length> phases = phases_by_word(chain);
  for (uint32_t word = 0; word < chain.counts; ++word)
    for (Length phase = 0; phase < phases[word] && phases[word] <= most_named_phases; ++phase)
      traits.push_back({word, phase});
  return traits;
}

general::ExcursionView place_general_excursions(const GeneralChain& chain, const RarePlan& rare,
                                                ExcursionPlan plan, uint32_t number, uint32_t observable,
                                                Arena& arena) {
  // A particle sums its weights anew at every step, so it gets only those that are not 0.
  std::vector<uint64_t>& keys = plan.coordinates.key_weights;
  std::vector<int64_t>& feeds = plan.coordinates.feed_weights;
  std::vector<general::Trait> traits = traits_of(chain);
  uint32_t kept = 0;
  for (size_t next = 0; next < traits.size(); ++next) {
    if (keys.at(next) == 0 && feeds.at(next) == 0) continue;
    keys[kept] = keys[next];
    feeds[kept] = feeds.at(next);
    traits[kept++] = traits[next];
  }

  std::vector<uint32_t> prospects;
  for (uint32_t next = 0; next < chain.prospects.size(); ++next)
    if (plan.speeds.at(next) != 0) prospects.push_back(next);
  const auto background =
      std::ranges::stable_partition(prospects, [&](uint32_t next) { return plan.watched.at(next) != 0; });
  return {place_search(rare, plan, number, observable, arena),
          arena.place(traits),
          kept,
          arena.place(prospects),
          uint32_t(prospects.size() - background.size()),
          uint32_t(prospects.size())};
}

}  // namespace exactq
