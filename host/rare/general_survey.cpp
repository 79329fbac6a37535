#include "host/rare/general_survey.hpp"

#include <algorithm>
#include <cmath>

#include "host/rare/general_terrain.hpp"
#include "host/sampling/cpu/general_splitting.hpp"

namespace exactq {
namespace {

// Past these sizes the cells would run out long before the event, with one entry each or with several.
constexpr double most_complete_size = 1e7;
constexpr double most_sampled_size = 3e4;
// Of the stages, phases and turns that split each cell.
constexpr double most_modes = 64;
// An importance that misjudges the probability by more has not settled. The search then makes up the
// difference in a few great scores, and most runs come out low.
constexpr double rough_leeway = 1.6;
constexpr double entries_in_all = 2e4;
constexpr int64_t watched_feed = (1 << CellView::feed_bits) / 16;

class GeneralFitter {
 public:
  GeneralFitter(const Way& way, const Code& scored, const Sites& sites, const PackedStates& typical,
                const Pilot& pilot, double nanoseconds)
      : way_(way),
        sites_(sites),
        pilot_(pilot),
        chain_(*pilot.chain().general),
        nanoseconds_(nanoseconds),
        scored_(scored),
        named_(sites.read_by(way.holds().code)),
        relevant_(sites.upstream_of(named_)),
        moving_(sites.moving(named_, sites.read_by(scored))),
        terrain_(sites, sites.moving(named_, named_), way.holds().code, typical, pilot) {}

  /// Takes the finest cells that fit the budget, and whose excursions do.
  Fit fit() {
    Cells all = no_cells();
    Cells own = no_cells();
    Cells modes = no_cells();
    bool ordered = false;
    for (const uint32_t site : relevant_) {
      add_words(all, sites_[site]);
      ordered |= sites_[site].ordered;
      if (named_[site]) add_words(own, sites_[site]);
      // A slow source or a slow service can be the whole way to the event, which is too much for a feed.
      const bool decisive = named_[site] || site >= chain_.stations.size();
      if (!decisive || sites_[site].mode == nobody || modes.size * sites_[site].modes > most_modes) continue;
      add_mode(modes, sites_[site]);
      if (!named_[site]) add_mode(own, sites_[site]);
    }
    // That count leaves out tasks, regions and blocking.
    all.size = std::min(all.size, (ordered ? 10 : 1) * chain_.rough_states);
    own.size = std::min(own.size, all.size);

    Fit best = !ordered && all.size <= most_complete_size ? complete(all) : too_far();
    if (best.obstacle.empty() || best.final) return best;
    if (ordered && all.size <= most_sampled_size && fall_back(best, by_words(all))) return best;
    modes.size *= way_.gaps.size() == 2 ? rare_length * rare_length : rare_length;
    const std::vector<uint32_t> coming = sites_.columns_before(named_);
    for (const bool counts_coming : {true, false}) {
      if (counts_coming && coming.empty()) continue;
      const auto succeeds = [&](Coordinates coordinates, Cells cells, double most) {
        if (counts_coming) coordinates = and_by_sum(std::move(coordinates), coming);
        cells.size *= counts_coming ? rare_length : 1;
        return cells.size <= most && fall_back(best, incomplete(std::move(coordinates), cells));
      };
      const double most = std::min(most_sampled_size, entries_within(terrain_, nanoseconds_) / 24);
      if ((own.words != all.words && succeeds(by_columns(own.words), own, most)) ||
          succeeds(by_gaps(way_, modes.words), modes, counts_coming ? most : INFINITY))
        break;
    }
    return best;
  }

 private:
  /// What tells cells apart.
  struct Cells {
    Columns words;
    double size;
  };

  [[nodiscard]] Cells no_cells() const { return {Columns(terrain_.columns + 1), 1}; }

  static void add_words(Cells& cells, const Site& site) {
    for (const uint32_t word : site.words) cells.words[word] = true;
    cells.size *= site.size;
  }

  static void add_mode(Cells& cells, const Site& site) {
    cells.words[site.mode] = true;
    cells.size *= site.modes;
  }

  Fit complete(const Cells& cells) {
    Fit fit = fit_complete(terrain_, by_columns(cells.words), std::log(cells.size) / std::log(rare_length),
                           nanoseconds_);
    if (terrain_.threw_dice())
      fit.leeway = std::max(fit.leeway, fit.obstacle.empty() ? rough_leeway : INFINITY);
    if (!fit.obstacle.empty()) return fit;
    fit.plan.watched.resize(chain_.prospects.size());
    for (uint32_t prospect = 0; prospect < chain_.prospects.size(); ++prospect)
      fit.plan.watched[prospect] = std::ranges::count(relevant_, sites_.of_prospect(prospect));
    // The cells leave out the steps of sites that move only to keep their lists short.
    double all = 0;
    double watched = 0;
    for (const Position& x : terrain_.states) {
      for (const Passage& passage : terrain_.passages(x)) {
        all += passage.rate;
        watched += fit.plan.watched[passage.prospect] * passage.rate;
      }
    }
    if (watched > 0) fit.steps *= all / watched;
    return finish(std::move(fit));
  }

  Fit by_words(const Cells& cells) { return incomplete(by_columns(cells.words), cells); }

  Fit incomplete(Coordinates coordinates, const Cells& cells) {
    Columns hidden(terrain_.columns + 1);
    for (const uint32_t site : relevant_)
      for (const uint32_t trait : sites_[site].fed) hidden[trait] = !cells.words[sites_.traits()[trait].word];
    // The size is rough, so a part of the budget is kept back.
    const double affordable = std::min(entries_in_all, entries_within(terrain_, nanoseconds_) / 4);
    const auto entries = uint32_t(std::clamp(affordable / cells.size, 6.0, 48.0));
    Fit fit = fit_incomplete(terrain_, std::move(coordinates), entries, hidden, nanoseconds_);
    if (!fit.obstacle.empty()) return fit;
    fit.leeway = rough_leeway;
    fit.plan.watched = worth_watching(fit);
    return finish(std::move(fit));
  }

  /// The prospects that were seen to change the importance, and those that were not seen at all.
  std::vector<uint8_t> worth_watching(Fit& fit) {
    Coordinates unbanded = fit.plan.coordinates;
    unbanded.banded = false;
    const CellView view = unbanded.view();
    std::vector<uint8_t> watched(chain_.prospects.size(), 1);
    std::vector<bool> seen(watched.size());
    for (Position& x : fit.visited) {
      const CellView::Sums sums = view.sums_of(x.data(), terrain_.columns);
      const uint64_t key = view.key(sums, x.data());
      for (const Passage& passage : terrain_.passages(x)) {
        const CellView::Sums after = passage.sums_after(view, sums, terrain_.columns);
        const bool matters =
            passage.key_after(view, after, x) != key || std::abs(after.feed - sums.feed) > watched_feed;
        watched[passage.prospect] = matters || (seen[passage.prospect] && watched[passage.prospect] != 0);
        seen[passage.prospect] = true;
      }
    }
    return watched;
  }

  Fit finish(Fit fit) {
    ExcursionPlan& plan = fit.plan;
    plan.event = scored_;
    for (uint32_t prospect = 0; prospect < chain_.prospects.size(); ++prospect) {
      plan.speeds.push_back(moving_[sites_.of_prospect(prospect)] ? 1 : 0);
      plan.watched[prospect] &= uint8_t(moving_[sites_.of_prospect(prospect)]);
    }
    const auto moving = double(std::ranges::count(plan.speeds, 1));
    const double weighed =
        1 + double(terrain_.breadth) * double(std::ranges::count(plan.watched, 1)) / moving;
    fit.price(80 + 5 * moving + 2 * double(scored_.size()) +
                  weighed * (40 * terrain_.effort + 5 * double(plan.coordinates.distance.size())),
              pilot_);
    return fit;
  }

  const Way& way_;
  const Sites& sites_;
  const Pilot& pilot_;
  const GeneralChain& chain_;
  double nanoseconds_;
  const Code& scored_;
  Selection named_;
  std::vector<uint32_t> relevant_;  ///< Nearest first.
  Selection moving_;
  GeneralTerrain terrain_;
};

class GeneralSurveyor final : public Surveyor {
 public:
  explicit GeneralSurveyor(Pilot& pilot)
      : pilot_(pilot), chain_(*pilot.chain().general), sites_(chain_), typical_(typical_states(pilot)) {}

  [[nodiscard]] double pace(const Way& way) const override {
    return quickest_of(sites_.upstream_of(sites_.read_by(way.holds().code)));
  }

  Fit fit(const Way& way, const Term& earlier, const Term& any, uint32_t loss_place,
          double nanoseconds) override {
    Term scored = combine(Op::less, earlier, way.holds());
    // The first way also takes the losses that are in none.
    if (loss_place != nobody && earlier.is_constant() && earlier.low == 0)
      scored = std::move(scored) + combine(Op::equal, any, 0) * general::scored::losses;
    Fit found = GeneralFitter(way, scored.code, sites_, typical_, pilot_, nanoseconds).fit();
    found.plan.loss_place = loss_place;
    return found;
  }

  [[nodiscard]] double greatest_loss_rate(uint32_t place) const override {
    const double rate = quickest_of(sites_[sites_.of_place(place)].causes);
    return rate > 0 ? rate : chain_.total_rate;
  }

  [[nodiscard]] size_t sample_count() const override { return typical_.size(); }

  ExcursionProgress try_out(const ExcursionPlan& plan, size_t sample, const GoesOn& goes_on) override {
    HostArena arena;
    const general::ExcursionView view = place_general_excursions(chain_, {}, plan, 0, 0, arena);
    std::optional<ExcursionProgress> end;
    with_enough_room(chain_, pilot_.max_memory(), [&](const HostNetwork& network) {
      std::vector<Length> x(network->width);
      general::unpack(*network, typical_[sample].data(), x.data());
      end = run_excursions(*network, view, {pilot_.seed(), first_pilot_index + sample, 0}, x.data(), goes_on);
      return end.has_value();
    });
    return end.value_or(ExcursionProgress{});
  }

 private:
  /// The greatest rate of a prospect of these sites.
  [[nodiscard]] double quickest_of(const std::vector<uint32_t>& some) const {
    double rate = 0;
    for (uint32_t prospect = 0; prospect < chain_.prospects.size(); ++prospect)
      if (std::ranges::count(some, sites_.of_prospect(prospect)) > 0)
        rate = std::max(rate, chain_.prospects[prospect].rate);
    return rate;
  }

  Pilot& pilot_;
  const GeneralChain& chain_;
  Sites sites_;
  PackedStates typical_;
};

}  // namespace

std::unique_ptr<Surveyor> general_surveyor(Pilot& pilot) { return std::make_unique<GeneralSurveyor>(pilot); }

}  // namespace exactq
