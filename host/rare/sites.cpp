#include "host/rare/sites.hpp"

#include <algorithm>
#include <span>

namespace exactq {
namespace {

using general::Stop;

/// The ways to put up to so many customers into boxes.
double fillings(double customers, uint32_t boxes) {
  double ways = 1;
  for (uint32_t box = 1; box <= boxes; ++box) ways *= (customers + box) / box;
  return ways;
}

/// The `reached` sites, and then all to which `links` lead from them, nearest first.
template <class... Links>
std::vector<uint32_t> spread(const std::vector<Site>& sites, Selection reached, Links... links) {
  std::vector<uint32_t> order;
  for (uint32_t site = 0; site < sites.size(); ++site)
    if (reached[site]) order.push_back(site);
  for (size_t next = 0; next < order.size(); ++next) {
    for (const auto link : {links...}) {
      for (const uint32_t other : sites[order[next]].*link) {
        if (!reached[other]) order.push_back(other);
        reached[other] = true;
      }
    }
  }
  return order;
}

}  // namespace

Sites::Sites(const GeneralChain& chain)
    : chain_(chain), traits_(traits_of(chain)), by_word_(chain.counts, nobody) {
  const std::vector<Length> phases = phases_by_word(chain);
  for (const general::Station& station : chain.stations) add_station(station);
  add_gates();
  add_regions();
  add_routers(phases);
  for (auto column = uint32_t(chain.stations.size() * chain.classes);
       column < chain.columns - chain.regions.size() * chain.classes; column += chain.classes) {
    Site& join = sites_.emplace_back();
    add_columns(join, column);
    join.ordered = true;
  }
  for (uint32_t site = 0; site < sites_.size(); ++site)
    for (const uint32_t word : sites_[site].words) by_word_[word] = site;
  add_destinations();
  add_prospects(phases);
  for (Site& site : sites_) {
    for (std::vector<uint32_t>* links : {&site.causes, &site.effects, &site.senders}) {
      std::ranges::sort(*links);
      links->erase(std::ranges::unique(*links).begin(), links->end());
    }
  }
}

void Sites::add_columns(Site& site, uint32_t first_column) const {
  for (uint32_t column = first_column; column < first_column + chain_.classes; ++column) {
    site.words.push_back(column);
    if (chain_.longest[column] > 0) site.fed.push_back(column);
  }
}

void Sites::set_mode(Site& site, uint32_t word, Length modes) const {
  site.words.push_back(word);
  if (modes <= 1) return;
  site.mode = word;
  site.size *= site.modes = modes;
  const size_t before = site.fed.size();
  for (uint32_t trait = chain_.counts; trait < traits_.size(); ++trait)
    if (traits_[trait].word == word) site.fed.push_back(trait);
  if (site.fed.size() == before) site.fed.push_back(word);
}

void Sites::add_station(const general::Station& station) {
  const double most = std::min<double>(chain_.most_present[sites_.size()], rare_length);
  const double seated = std::min<double>(station.seats, most);
  Site& site = sites_.emplace_back();
  add_columns(site, station.first_column);
  site.words.push_back(station.length);
  site.ordered = station.line.kept() || station.roster.kept();
  site.size = fillings(most - seated, station.visitors);
  if (station.lone) {
    set_mode(site, station.serving, station.stages);
  } else if (station.stages > 0) {
    site.size = (site.size - 1) * fillings(seated, station.stages - 1) + fillings(seated, station.stages);
    const bool columns_tell = station.stages == station.visitors && (station.visitors == 1 || seated == most);
    for (uint32_t word = station.serving; word < station.serving + station.stages; ++word) {
      site.words.push_back(word);
      if (!columns_tell) site.fed.push_back(word);
    }
  }
  if (station.held == chain_.zero_word()) return;
  site.fed.push_back(station.held);
  for (uint32_t word = station.held; word <= station.held + chain_.classes; ++word)
    site.words.push_back(word);
}

void Sites::add_gates() {
  for (uint32_t index = 0; index < chain_.stations.size(); ++index) {
    if (chain_.stations[index].gate == nobody) continue;
    const general::Line& gate = chain_.gates[chain_.stations[index].gate];
    sites_[index].ordered |= gate.kept();
    if (!gate.kept()) sites_[index].words.push_back(gate.size);
  }
}

void Sites::add_regions() {
  for (const general::Pool& region : chain_.regions) {
    Site& site = sites_.emplace_back();
    add_columns(site, region.first_column);
    site.words.push_back(region.inside);
    site.ordered = region.line.kept();
    site.size = site.fed.empty() ? 1 : fillings(rare_length, site.fed.size());
  }
  for (uint32_t index = 0; index < chain_.stations.size(); ++index) {
    if (chain_.stations[index].region == nobody) continue;
    const uint32_t region = chain_.stations.size() + chain_.stations[index].region;
    link(index, region);
    link(region, index);
  }
}

void Sites::add_routers(const std::vector<Length>& phases) {
  for (const general::Dispatcher& router : chain_.routers) {
    Site& site = sites_.emplace_back();
    if (router.turn != nobody) set_mode(site, router.turn, phases[router.turn]);
  }
}

uint32_t Sites::of_router(uint32_t router) const {
  return chain_.stations.size() + chain_.regions.size() + router;
}

uint32_t Sites::of_place(uint32_t place) const {
  return place < chain_.columns ? by_word_[place] : of_router((place - chain_.columns) / chain_.classes);
}

void Sites::link(uint32_t cause, uint32_t effect) {
  if (cause == effect) return;
  sites_[effect].causes.push_back(cause);
  sites_[cause].effects.push_back(effect);
}

void Sites::send(uint32_t from, uint32_t destination) {
  const general::Destination& to = chain_.destinations[destination];
  const auto next = std::span(chain_.indices).subspan(to.first, to.count);
  if (to.stop == Stop::exit) return;
  if (to.stop == Stop::fork) {
    for (const uint32_t branch : next) send(from, branch);
    return;
  }
  const uint32_t site = to.stop == Stop::router ? of_router(to.index)
                        : to.stop == Stop::join ? by_word_[to.place]
                                                : to.index;
  link(from, site);
  sites_[site].senders.push_back(from);
  const auto limited = [&](uint32_t queue) {
    return chain_.stations[chain_.destinations[queue].index].capacity != no_limit;
  };
  const bool refuses = to.stop == Stop::router ? std::ranges::any_of(next, limited)
                                               : to.stop == Stop::queue && limited(destination);
  // Only a server can keep a customer who is refused.
  if (refuses && to.refusal != general::Refusal::drop && from < chain_.stations.size()) link(site, from);
}

void Sites::add_destinations() {
  for (const general::Destination& at : chain_.destinations) {
    for (const uint32_t next : std::span(chain_.indices).subspan(at.first, at.count)) {
      if (at.stop == Stop::instant) send(at.index, next);
      if (at.stop == Stop::join) send(by_word_[at.place], next);
      if (at.stop != Stop::router) continue;
      sites_[chain_.destinations[next].index].senders.push_back(of_router(at.index));
      link(of_router(at.index), chain_.destinations[next].index);
      link(chain_.destinations[next].index, of_router(at.index));
    }
  }
}

void Sites::add_prospects(const std::vector<Length>& phases) {
  for (const general::Prospect& prospect : chain_.prospects) {
    const bool is_arrival = prospect.cause == general::Cause::arrival;
    uint32_t owner = is_arrival ? by_word_[prospect.owner] : prospect.owner;
    if (is_arrival && owner == nobody) {
      owner = sites_.size();
      sites_.emplace_back();
      // Each Poisson stream is a site of its own, though they share a word.
      if (prospect.owner != chain_.zero_word()) {
        set_mode(sites_.back(), prospect.owner, phases[prospect.owner]);
        by_word_[prospect.owner] = owner;
      }
    }
    owners_.push_back(owner);
    if (prospect.outcome >= general::ends)
      send(owner, chain_.endings[prospect.outcome - general::ends].destination);
  }
}

Selection Sites::read_by(const Code& code) const {
  Selection read(sites_.size());
  for (const Instruction& instruction : code) {
    if (instruction.op != Op::length || instruction.operand == chain_.zero_word()) continue;
    if (by_word_[instruction.operand] == nobody) return Selection(sites_.size(), true);
    read[by_word_[instruction.operand]] = true;
  }
  return read;
}

std::vector<uint32_t> Sites::upstream_of(const Selection& some) const {
  return spread(sites_, some, &Site::causes);
}

std::vector<uint32_t> Sites::columns_before(const Selection& some) const {
  std::vector<uint32_t> columns;
  for (const uint32_t site : spread(sites_, some, &Site::senders))
    for (const uint32_t trait : sites_[site].fed)
      if (!some[site] && trait < chain_.columns) columns.push_back(trait);
  return columns;
}

Selection Sites::moving(const Selection& steered, const Selection& scored) const {
  Selection found(sites_.size());
  for (const uint32_t site : spread(sites_, steered, &Site::causes, &Site::effects))
    found[site] = steered[site] || scored[site];
  for (Selection before; before != found;) {
    before = found;
    for (const uint32_t site : upstream_of(found)) found[site] = true;
    // The lists of a site that stood still would grow with all who came to it.
    for (const uint32_t site : spread(sites_, found, &Site::effects))
      found[site] = found[site] || sites_[site].ordered;
  }
  return found;
}

std::vector<Move> Sites::neighbours() const {
  std::vector<Move> pairs;
  for (const Site& site : sites_) {
    if (site.fed.empty()) continue;
    for (const uint32_t word : site.words) pairs.push_back({site.fed[0], word});
    for (const uint32_t trait : site.fed) pairs.push_back({site.fed[0], trait});
    Selection seen(sites_.size());
    for (std::vector<uint32_t> waiting = site.causes; !waiting.empty();) {
      const Site& cause = sites_[waiting.back()];
      const bool is_new = !seen[waiting.back()];
      seen[waiting.back()] = true;
      waiting.pop_back();
      if (is_new && cause.fed.empty())
        waiting.insert(waiting.end(), cause.causes.begin(), cause.causes.end());
      if (is_new && !cause.fed.empty()) pairs.push_back({site.fed[0], cause.fed[0]});
    }
  }
  return pairs;
}

}  // namespace exactq
