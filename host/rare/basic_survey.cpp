#include "host/rare/basic_survey.hpp"

#include <algorithm>
#include <span>

#include "host/chain/state_space.hpp"
#include "host/rare/influence.hpp"
#include "kernels/common/step.hpp"

namespace exactq {
namespace {

constexpr size_t most_own_columns = 4;
constexpr double most_free_columns = 5;
// Watching the feed costs time at every step, and pays once paths are long enough for it to wander.
constexpr double steps_to_watch_feed = 150;

size_t count_of(const Columns& columns) { return std::ranges::count(columns, true); }

class BasicTerrain final : public Terrain {
 public:
  /// The transitions are at the speeds of the search.
  BasicTerrain(std::vector<Transition> transitions, Code condition, Pilot& pilot)
      : Terrain(std::move(condition), pilot.seed(), [&pilot] { pilot.heartbeat(); }),
        chain_(pilot.chain().table.place(arena_)),
        transitions_(std::move(transitions)) {
    columns = chain_.columns;
    breadth = transitions_.size();
    for (const Transition& transition : transitions_) {
      const Event& own = transition.event;
      neighbours.push_back({own.from, own.to});
      const std::span moves(chain_.moves + own.first_move, own.move_count);
      for (const Move move : moves)
        neighbours.insert(neighbours.end(), {move, {moves[0].from, move.from}, {moves[0].to, move.to}});
    }
    std::vector<Position> samples;
    for (auto row = pilot.samples().begin(); row != pilot.samples().end(); row += columns)
      samples.emplace_back(row, row + columns).push_back(0);
    wander_from(std::move(samples));
  }

  const std::vector<Passage>& passages(const Position& x) override {
    passages_.clear();
    for (const Transition& transition : transitions_) {
      const double rate = transition.rate_in(x.data());
      if (rate == 0) continue;
      for_each_outcome(chain_, transition.event, x.data(), [&](const Change& change, double chance) {
        if (changes_state(chain_, change)) passages_.push_back({change, nullptr, rate * chance});
      });
    }
    return passages_;
  }

 private:
  HostArena arena_;
  ChainView chain_;
  std::vector<Transition> transitions_;
  std::vector<Passage> passages_;
};

class BasicFitter {
 public:
  /// `scored` is the event less the ways that come before this one.
  BasicFitter(const Way& way, const Term& scored, const Influence& influence, Pilot& pilot,
              double nanoseconds)
      : way_(way),
        pilot_(pilot),
        chain_(pilot.chain()),
        influence_(influence),
        nanoseconds_(nanoseconds),
        event_size_(scored.code.size()),
        named_(columns_in(chain_.columns(), way.holds().code)),
        relevant_(influence.upstream_of(named_)),
        speeds_(speeds_for(scored)),
        terrain_(transitions(), way.holds().code, pilot) {}

  /// Takes the finest cells that fit the budget, and whose excursions do.
  Fit fit() {
    Fit best = finish(complete(), relevant_);
    if (best.obstacle.empty() || best.final) return best;
    if (count_of(named_) <= most_own_columns && named_ != relevant_ &&
        fall_back(best, incomplete(by_columns(named_))))
      return best;
    if (count_of(named_) > 1) fall_back(best, incomplete(by_gaps(way_, Columns(named_.size()))));
    return best;
  }

 private:
  [[nodiscard]] std::vector<double> speeds_for(const Term& scored) const {
    Columns read = columns_in(chain_.columns(), scored.code);
    for (uint32_t column = 0; column < chain_.columns(); ++column)
      read[column] = read[column] || named_[column];
    return influence_.speeds(named_, read);
  }

  [[nodiscard]] std::vector<Transition> transitions() const {
    std::vector<Transition> found;
    for (uint32_t next = 0; next < speeds_.size(); ++next)
      if (speeds_[next] != 0 && influence_.touches(next, relevant_))
        found.emplace_back(chain_.table.transitions[next]).rate *= speeds_[next];
    return found;
  }

  Fit complete() {
    const double free_columns = double(count_of(relevant_)) - double(chain_.population.size());
    const size_t affordable = complete_cells_within(terrain_, free_columns, nanoseconds_);
    // Past this many, the cells would run out long before the event.
    if (free_columns > most_free_columns &&
        !(chain_.finite() && state_count(chain_) < 4.0 * double(affordable)))
      return too_far();
    return fit_complete(terrain_, by_columns(relevant_), free_columns, nanoseconds_);
  }

  Fit incomplete(Coordinates coordinates) {
    const bool own_columns = coordinates == by_columns(named_);
    Columns hidden = relevant_;
    for (uint32_t column = 0; own_columns && column < chain_.columns(); ++column)
      hidden[column] = hidden[column] && !named_[column];
    // The fewer the cells can be, the more entries each can have.
    const size_t dimensions = own_columns ? count_of(named_) : std::min<size_t>(way_.gaps.size(), 2);
    const uint32_t entries = dimensions == 1 ? 48 : dimensions == 2 ? 12 : 6;
    return finish(fit_incomplete(terrain_, std::move(coordinates), entries, hidden, nanoseconds_), named_);
  }

  [[nodiscard]] Fit finish(Fit fit, const Columns& steered) const {
    if (!fit.obstacle.empty()) return fit;
    ExcursionPlan& plan = fit.plan;
    plan.speeds = speeds_;
    for (uint32_t next = 0; next < plan.speeds.size(); ++next) {
      const Transition& transition = chain_.table.transitions[next];
      // The background is drawn from finitely many servers, which a rare event may need more than.
      const bool capped =
          transition.event.rank > 0 && transition.servers > chain_.drawn_servers(transition.event);
      const std::vector<int64_t>& feed = plan.coordinates.feed_weights;
      const auto moves_feed = [&](Move move) {
        return std::abs(feed[move.to] - feed[move.from]) > (1 << CellView::feed_bits) / 32;
      };
      const bool feeds = fit.steps > steps_to_watch_feed &&
                         std::ranges::any_of(chain_.table.moves_of(transition.event), moves_feed);
      plan.watched.push_back(plan.speeds[next] > 0 && (capped || feeds || influence_.touches(next, steered)));
    }
    const auto watched = double(std::ranges::count(plan.watched, 1));
    fit.price(80 + watched * double(20 + 5 * plan.coordinates.distance.size()) + 2 * double(event_size_),
              pilot_);
    return fit;
  }

  const Way& way_;
  const Pilot& pilot_;
  const Chain& chain_;
  const Influence& influence_;
  double nanoseconds_;
  size_t event_size_;
  Columns named_;
  Columns relevant_;
  std::vector<double> speeds_;
  BasicTerrain terrain_;
};

class BasicSurveyor final : public Surveyor {
 public:
  explicit BasicSurveyor(Pilot& pilot)
      : pilot_(pilot), chain_(pilot.chain()), influence_(chain_, pilot.samples()) {}

  [[nodiscard]] double pace(const Way& way) const override {
    return influence_.pace(influence_.upstream_of(columns_in(chain_.columns(), way.holds().code)));
  }

  Fit fit(const Way& way, const Term& earlier, const Term& /*any*/, uint32_t loss_place,
          double nanoseconds) override {
    const Term scored = combine(Op::less, earlier, way.holds());
    Fit found = BasicFitter(way, scored, influence_, pilot_, nanoseconds).fit();
    found.plan.event = scored.code;
    found.plan.loss_place = loss_place;
    return found;
  }

  [[nodiscard]] double greatest_loss_rate(uint32_t place) const override {
    return chain_.greatest_rates[chain_.gauge(Gauge::losses, place)];
  }

  [[nodiscard]] size_t sample_count() const override { return pilot_.samples().size() / chain_.columns(); }

  ExcursionProgress try_out(const ExcursionPlan& plan, size_t sample, const GoesOn& goes_on) override {
    HostArena arena;
    return run_excursions(chain_.table.place(arena), place_excursions(chain_, {}, plan, 0, 0, arena),
                          {pilot_.seed(), first_pilot_index + sample, 0},
                          &pilot_.samples()[sample * chain_.columns()], goes_on);
  }

 private:
  Pilot& pilot_;
  const Chain& chain_;
  Influence influence_;
};

}  // namespace

std::unique_ptr<Surveyor> basic_surveyor(Pilot& pilot) { return std::make_unique<BasicSurveyor>(pilot); }

}  // namespace exactq
