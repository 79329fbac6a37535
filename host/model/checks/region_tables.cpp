// The checks of regions that need no paths.
#include <algorithm>

#include "host/model/checks/validation.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

void check_size(const Region& region, std::string_view key, int size, const Locator& locator) {
  if (size == unlimited || (size >= 1 && size <= limits::capacity)) return;
  refuse(locator.of(region, key), "{} has {} {}; give a number from 1 to {}, or \"inf\"", title_of(region),
         key, size, limits::capacity);
}

void normalize_terms(const Model& model, Region& region, const Locator& locator) {
  std::vector<RegionTerms>& all = region.terms;
  if (all.empty()) return;
  if (std::ssize(all) != class_count(model)) {
    refuse(locator.of(region, "name"), "{} has {} terms; give it one for each class, or none",
           title_of(region), all.size());
  }
  for (const RegionTerms& terms : all) {
    check_size(region, "limits", terms.limit, locator);
    if (terms.weight < 1 || terms.weight > std::min(region.capacity, limits::capacity)) {
      refuse(locator.of(region, "weights"),
             "{} has the weight {}; give a whole number from 1 to its capacity", title_of(region),
             terms.weight);
    }
  }
  simplify_terms(region);
  if (!all.empty() && model.classes.empty()) {
    refuse(locator.of(region, "name"), "{} has terms by class, and there is no class; remove them",
           title_of(region));
  }
}

template <typename Part>
void claim(std::vector<const Region*>& owners, const std::vector<Part>& parts,
           const std::vector<int>& members, const Region& region, std::string_view key,
           const Locator& locator) {
  for (const int k : members) {
    if (k < 0 || k >= std::ssize(parts))
      refuse(locator.of(region, key), "{} lists {}, which names nothing; correct it", title_of(region), k);
    if (const Region* other = owners[k]) {
      refuse(locator.of(region, key),
             "{} is in both {} and {}, and regions cannot overlap; take it out of one", title_of(parts[k]),
             title_of(*other), title_of(region));
    }
    owners[k] = &region;
  }
}

}  // namespace

void simplify_terms(Region& region) {
  std::vector<RegionTerms>& all = region.terms;
  std::vector<int> ranks;
  int waiting = 0;
  for (int c = 0; c < std::ssize(all); ++c) {
    all[c] = terms_of(region, c);
    ranks.push_back(all[c].rank);
    waiting += int{waits_outside(region, c)};
  }
  close_ranks(ranks);
  region.when_full = waiting == std::ssize(all) ? WhenRegionFull::queue : WhenRegionFull::drop;
  for (std::size_t c = 0; c < all.size(); ++c) {
    all[c].rank = waiting > 0 ? ranks[c] : 0;
    if (all[c].when_full == region.when_full) all[c].when_full.reset();
  }
  if (std::ranges::count(all, RegionTerms()) == std::ssize(all)) all.clear();
}

void normalize_regions(Model& model, const Locator& locator) {
  std::vector<const Region*> by_queue(model.queues.size());
  std::vector<const Region*> by_fork(model.forks.size());
  for (Region& region : model.regions) {
    if (region.forks.empty() || !region.queues.empty())
      check_queue_list(model, region.queues, Owner(locator, region), "queues");
    check_size(region, "capacity", region.capacity, locator);
    check_size(region, "waiting_room", region.waiting_room, locator);
    normalize_terms(model, region, locator);
    claim(by_queue, model.queues, region.queues, region, "queues", locator);
    claim(by_fork, model.forks, region.forks, region, "forks", locator);
  }
  std::vector<int> first_forks(model.joins.size(), -1);
  for (int f = 0; f < std::ssize(model.forks); ++f) {
    int& first = first_forks[model.forks[f].join];
    if (first < 0) first = f;
    if (by_fork[f] == by_fork[first]) continue;
    refuse(locator.of(*(by_fork[f] != nullptr ? by_fork[f] : by_fork[first]), "forks"),
           "{} and {} share a join, but not a region; list both in `forks`", title_of(model.forks[first]),
           title_of(model.forks[f]));
  }
}

}  // namespace exactq
