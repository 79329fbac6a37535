#include "host/rare/planning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/chain/state_space.hpp"
#include "host/rare/feed.hpp"
#include "host/sampling/cpu/splitting.hpp"

namespace exactq {
namespace {

// The share of the budget that all the fitting may take, and its rough cost for each transition of each cell.
constexpr double fitting_share = 0.3;
constexpr double nanoseconds_a_complete_link = 1200;
constexpr double nanoseconds_an_entry_link = 1000;
constexpr double nanoseconds_a_weighed_transition = 50;
constexpr double longest_refinement = 2e9;
constexpr double most_cells = 60'000;
constexpr size_t most_own_columns = 4;
constexpr double most_free_columns = 5;
// An excursion may take this share of the budget, so that hundreds are followed.
constexpr double excursion_share = 1.0 / 300;
// The stationary trajectory's share of a replica's work. It needs more where it must also meet high feeds.
constexpr double stationary_share = 0.3;
constexpr double stationary_share_with_feed = 0.55;
// Watching the feed costs time at every step, and pays once paths are long enough for it to wander.
constexpr double steps_to_watch_feed = 150;

constexpr const char* impossible_event = "no state that the network reaches meets it";

/// How far a fit's probability may be from the truth, if its rates are exact or not.
constexpr double complete_leeway = 1.05;
constexpr double incomplete_leeway = 10;

size_t count_of(const Columns& columns) { return std::ranges::count(columns, true); }

/// Any fixed odd number will do that has nothing to do with the others.
uint64_t key_weight(uint32_t coordinate) { return Stream{0, coordinate, phase::draw}.extra(0) | 1; }

Coordinates by_columns(const Columns& columns) {
  Coordinates coordinates = {std::vector<uint64_t>(columns.size()), {}, std::vector<int64_t>(columns.size())};
  for (uint32_t column = 0; column < columns.size(); ++column)
    if (columns[column]) coordinates.key_weights[column] = key_weight(column);
  return coordinates;
}

/// By each of a few gaps, if they are linear; otherwise by the distance.
Coordinates by_gaps(const Chain& chain, const Way& way) {
  Coordinates coordinates = by_columns(Columns(chain.columns() + 1));
  if (way.gaps.size() > 2 ||
      !std::ranges::all_of(way.gaps, [](const Term& gap) { return gap.linear.has_value(); })) {
    coordinates.distance = way.distance().code;
    return coordinates;
  }
  for (uint32_t gap = 0; gap < way.gaps.size(); ++gap)
    for (const auto& [column, coefficient] : way.gaps[gap].linear->coefficients)
      coordinates.key_weights[column] += key_weight(gap) * coefficient;
  return coordinates;
}

double step_nanoseconds(const ExcursionPlan& plan) {
  const auto watched = double(std::ranges::count(plan.watched, 1));
  return 80 + watched * double(20 + 5 * plan.coordinates.distance.size()) + 2 * double(plan.event.size());
}

/// A plan without its sizes, and what the fit expects of it.
struct Fit {
  ExcursionPlan plan;
  double probability = 0;
  double leeway = INFINITY;
  double nanoseconds = 0;  ///< Of an excursion.
  std::string obstacle;
};

class WayFitter {
 public:
  /// `scored` is the event less the ways that come before this one.
  WayFitter(const Way& way, const Term& scored, uint32_t loss_place, const Influence& influence, Pilot& pilot,
            double nanoseconds)
      : way_(way),
        chain_(pilot.chain()),
        influence_(influence),
        nanoseconds_(nanoseconds),
        affordable_(excursion_share * pilot.nanoseconds()),
        named_(columns_in(chain_, way.holds().code)),
        relevant_(influence.upstream_of(named_)),
        terrain_{chain_.table.place(arena_), {}, way.holds().code, {}, pilot.seed(),
                 [&] { pilot.heartbeat(); }} {
    Columns read = columns_in(chain_, scored.code);
    for (uint32_t column = 0; column < chain_.columns(); ++column)
      read[column] = read[column] || named_[column];
    common_.speeds = influence.speeds(named_, read);
    common_.event = scored.code;
    common_.loss_place = loss_place;
    for (uint32_t next = 0; next < common_.speeds.size(); ++next) {
      if (common_.speeds[next] == 0 || !influence.touches(next, relevant_)) continue;
      terrain_.transitions.push_back(chain_.table.transitions[next]);
      terrain_.transitions.back().rate *= common_.speeds[next];
    }
    terrain_.wander_from(pilot.samples());
  }

  /// Takes the finest cells that fit the budget, and whose excursions do.
  Fit fit() {
    Fit best = fit_complete();
    if (best.obstacle.empty() || final_) return best;
    std::vector<Coordinates> coarser;
    if (count_of(named_) <= most_own_columns && named_ != relevant_) coarser.push_back(by_columns(named_));
    if (count_of(named_) > 1) coarser.push_back(by_gaps(chain_, way_));
    for (Coordinates& coordinates : coarser) {
      Fit other = fit_incomplete(std::move(coordinates));
      if (!other.obstacle.empty()) continue;
      // Exact rates still check the result, even if their excursions were too long.
      if (best.leeway < other.leeway)
        std::tie(other.probability, other.leeway) = std::tie(best.probability, best.leeway);
      return other;
    }
    return best;
  }

 private:
  [[nodiscard]] size_t cells_within(double nanoseconds_a_link) const {
    return size_t(std::clamp(nanoseconds_ / nanoseconds_a_link / double(terrain_.transitions.size() + 4),
                             300.0, most_cells));
  }

  Fit fit_complete() {
    // Each dimension past the third makes the balance equations slower to settle.
    const double free_columns = double(count_of(relevant_)) - double(chain_.population.size());
    const size_t affordable = cells_within(nanoseconds_a_complete_link * std::max(1.0, free_columns - 2));
    // Past this many, the cells would run out long before the event.
    if (free_columns > most_free_columns &&
        !(chain_.finite() && state_count(chain_) < 4.0 * double(affordable)))
      return failure(CellChain::Reach::too_far);
    CellChain cells(terrain_, by_columns(relevant_), 1);
    const CellChain::Reach reach = cells.explore(affordable);
    final_ = reach == CellChain::Reach::nowhere || reach == CellChain::Reach::too_rare;
    if (reach != CellChain::Reach::all) return failure(reach);
    return finish(importance_of(cells), relevant_, complete_leeway);
  }

  Fit fit_incomplete(Coordinates coordinates) {
    Columns hidden = relevant_;
    if (coordinates == by_columns(named_))
      for (uint32_t column = 0; column < chain_.columns(); ++column)
        hidden[column] = hidden[column] && !named_[column];
    // The fewer the cells can be, the more entries each can have.
    const size_t dimensions =
        coordinates == by_columns(named_) ? count_of(named_) : std::min<size_t>(way_.gaps.size(), 2);
    const uint32_t entries = dimensions == 1 ? 48 : dimensions == 2 ? 12 : 6;
    CellChain cells(terrain_, std::move(coordinates), entries);
    if (const CellChain::Reach reach = cells.explore(cells_within(nanoseconds_an_entry_link * entries));
        reach != CellChain::Reach::all)
      return failure(reach);
    const double work = std::min(nanoseconds_, longest_refinement) / nanoseconds_a_weighed_transition;
    cells.sharpen(work / 4);
    Importance importance = importance_of(cells);
    fit_feed(cells, hidden, work / 2, importance);
    return finish(importance, named_, incomplete_leeway);
  }

  static Fit failure(CellChain::Reach reach) {
    Fit fit;
    if (reach == CellChain::Reach::nowhere || reach == CellChain::Reach::too_rare) fit.leeway = 1;
    fit.obstacle = reach == CellChain::Reach::nowhere ? impossible_event
                   : reach == CellChain::Reach::too_rare
                       ? "it is less likely than about 1e-240, or cannot happen"
                       : "the pilot found no way to it in time; give it more --time, or a simpler condition";
    return fit;
  }

  Fit finish(const Importance& importance, const Columns& steered, double leeway) const {
    Fit fit = {common_, importance.probability, leeway, 0, ""};
    ExcursionPlan& plan = fit.plan;
    plan.coordinates = importance.coordinates;
    std::ranges::copy_if(importance.cells, std::back_inserter(plan.cells),
                         [](const CellEntry& cell) { return cell.usual > 0; });
    for (uint32_t next = 0; next < plan.speeds.size(); ++next) {
      const Transition& transition = chain_.table.transitions[next];
      // The background is drawn from finitely many servers, which a rare event may need more than.
      const bool capped =
          transition.event.rank > 0 && transition.servers > chain_.drawn_servers(transition.event);
      const std::vector<int64_t>& feed = plan.coordinates.feed_weights;
      const auto moves_feed = [&](Move move) {
        return std::abs(feed[move.to] - feed[move.from]) > (1 << CellView::feed_bits) / 32;
      };
      const bool feeds = importance.steps > steps_to_watch_feed &&
                         std::ranges::any_of(chain_.table.moves_of(transition.event), moves_feed);
      plan.watched.push_back(plan.speeds[next] > 0 && (capped || feeds || influence_.touches(next, steered)));
    }
    fit.nanoseconds = importance.steps * step_nanoseconds(plan);
    if (fit.nanoseconds > affordable_)
      fit.obstacle =
          fmt::format("each way to it takes about {:.1g} steps, too many for the time; give it --time {:.0g}",
                      importance.steps, 2e-9 * fit.nanoseconds / excursion_share);
    return fit;
  }

  const Way& way_;
  const Chain& chain_;
  const Influence& influence_;
  double nanoseconds_;
  double affordable_;
  Columns named_;
  Columns relevant_;
  HostArena arena_;
  Terrain terrain_;
  ExcursionPlan common_;
  bool final_ = false;
};

/// Sets how many observations a replica makes, and how many particles start from them, to take about
/// `nanoseconds`. A trial measures what a particle really costs, since an inexact importance adds steps.
void size_way(Fit& fit, double nanoseconds, Pilot& pilot) {
  ExcursionPlan& plan = fit.plan;
  const double a_step = step_nanoseconds(plan);
  plan.spacing = uint32_t(a_step / 4);
  const double an_observation = 10.0 * plan.spacing + a_step + 2.0 * pilot.chain().columns();
  const double share = plan.coordinates.banded ? stationary_share_with_feed : stationary_share;
  const auto fill = [&](double total) {
    plan.observations = uint32_t(std::clamp(share * total / an_observation, 1.0, 1e9));
    plan.particle_value =
        fit.probability * plan.observations / std::max((1 - share) * total / fit.nanoseconds, 0.25);
  };
  const std::vector<Length>& samples = pilot.samples();
  const uint32_t columns = pilot.chain().columns();
  constexpr double particles_a_trial = 16;
  fill(particles_a_trial * fit.nanoseconds / (1 - share));
  HostArena arena;
  const ChainView chain = pilot.chain().table.place(arena);
  const ExcursionView view = place_excursions(pilot.chain(), {}, plan, 0, 0, arena);
  const double most_steps = 50 * particles_a_trial * fit.nanoseconds / a_step + plan.observations;
  double steps = 0;
  double particles = 0;
  for (size_t row = 0; row * columns < samples.size() && steps * a_step < pilot.nanoseconds() / 200; ++row) {
    const auto goes_on = [&](const ExcursionProgress& progress) {
      pilot.heartbeat();
      return double(progress.steps) < most_steps &&
             double(progress.steps) * a_step < pilot.nanoseconds() / 50;
    };
    const ExcursionProgress end = run_excursions(chain, view, {pilot.seed(), first_pilot_index + row, 0},
                                                 &samples[row * columns], goes_on);
    steps += double(end.steps - end.observed);
    particles += particles_a_trial;
  }
  fit.nanoseconds = std::max(fit.nanoseconds, steps * a_step / particles);
  fill(nanoseconds);
}

RarePlan plan_event(const RareEvent& event, const Influence& influence, Pilot& pilot, double fitting_a_way,
                    double nanoseconds) {
  const Chain& chain = pilot.chain();
  // A way must follow the queues of those before it, to leave out what they count. The slow ones are cheap to
  // follow.
  Ways ways = event.ways;
  std::ranges::stable_sort(ways, {}, [&](const Way& way) {
    return influence.pace(influence.upstream_of(columns_in(chain, way.holds().code)));
  });

  RarePlan rare;
  std::vector<Fit> fits;
  Term earlier = 0;
  double expected = 0;
  for (const Way& way : ways) {
    Fit fit = WayFitter(way, combine(Op::less, earlier, way.holds()), event.loss_place, influence, pilot,
                        fitting_a_way)
                  .fit();
    earlier = greatest_of(std::move(earlier), way.holds());
    expected += fit.probability;
    rare.leeway = std::max(rare.leeway, fit.leeway);
    fits.push_back(std::move(fit));
  }
  // A way that is known to add nothing to the sum need not be followed.
  const auto negligible = [&](const Fit& fit) {
    return !fit.obstacle.empty() && fit.probability * fit.leeway < 1e-6 * expected;
  };
  std::erase_if(fits, negligible);
  for (const Fit& fit : fits)
    if (rare.obstacle.empty() || rare.obstacle == impossible_event) rare.obstacle = fit.obstacle;
  if (fits.empty()) rare.obstacle = impossible_event;
  if (!rare.obstacle.empty()) return {.ways = {}, .obstacle = rare.obstacle};

  rare.probability = expected;
  // The ways may overlap, and then the event is as unlikely as the likeliest of them.
  rare.least_probability = std::ranges::max(fits, {}, &Fit::probability).probability;
  if (event.loss_place != nobody)
    rare.loss_rate =
        expected * std::max(chain.greatest_rates[chain.gauge(Gauge::losses, event.loss_place)], 1e-40);
  for (Fit& fit : fits) {
    // Each way gets work by its probability, and some in any case, lest the fit be wrong.
    size_way(fit, nanoseconds * (0.8 * fit.probability / expected + 0.2 / double(fits.size())), pilot);
    rare.ways.push_back(std::move(fit.plan));
  }
  return rare;
}

}  // namespace

std::vector<RarePlan> plan_rare_events(const std::vector<RareEvent>& events, Pilot& pilot,
                                       double nanoseconds_a_replica) {
  size_t ways = 0;
  for (const RareEvent& event : events) ways += event.ways.size();
  if (ways > most_searched_ways)
    throw InputError(fmt::format(
        "`rare` can search for {} events or ways to them, and these have {}; name fewer with `queries`",
        most_searched_ways, ways));
  const Influence influence(pilot.chain(), pilot.samples());
  std::vector<RarePlan> plans;
  plans.reserve(events.size());
  for (const RareEvent& event : events)
    plans.push_back(plan_event(event, influence, pilot,
                               fitting_share * pilot.nanoseconds() / double(std::max<size_t>(ways, 1)),
                               nanoseconds_a_replica / double(events.size())));
  return plans;
}

}  // namespace exactq
