// Fitting an importance to one way to an event: what basic and general chains have in common.
#pragma once

#include "host/rare/importance.hpp"
#include "host/sampling/cpu/splitting.hpp"
#include "host/statistics/condition.hpp"
#include "host/statistics/pilot.hpp"

namespace exactq {

inline constexpr const char* impossible_event = "no state that the network reaches meets it";

/// A plan without its sizes, and what the fit expects of it.
struct Fit {
  ExcursionPlan plan;
  double probability = 0;
  double leeway = INFINITY;
  double steps = 0;             ///< Of an excursion,
  double nanoseconds = 0;       ///< and their cost,
  double step_nanoseconds = 0;  ///< and that of each.
  std::string obstacle;
  bool final = false;             ///< Whether coarser cells would meet the obstacle too.
  std::vector<Position> visited;  ///< Some from all along the way, unless the cells are complete.

  /// Notes an obstacle if the budget does not hold enough excursions.
  void price(double a_step, const Pilot& pilot);
};

/// Knows one kind of chain, for the planning of searches.
class Surveyor {
 public:
  virtual ~Surveyor() = default;

  /// Of the busiest part that can affect a way.
  [[nodiscard]] virtual double pace(const Way& way) const = 0;
  /// `earlier` is 1 where one of the ways before this one holds, and `any` where any way does.
  virtual Fit fit(const Way& way, const Term& earlier, const Term& any, uint32_t loss_place,
                  double nanoseconds) = 0;
  /// Roughly how fast customers can be lost at a place.
  [[nodiscard]] virtual double greatest_loss_rate(uint32_t place) const = 0;
  [[nodiscard]] virtual size_t sample_count() const = 0;
  /// Searches from one of the pilot's samples.
  virtual ExcursionProgress try_out(const ExcursionPlan& plan, size_t sample, const GoesOn& goes_on) = 0;
};

/// Those that a program reads, of so many.
Columns columns_in(uint32_t columns, const Code& code);
Coordinates by_columns(const Columns& columns);
/// By the `others`, and by each of a few gaps if they are linear, or otherwise by the distance.
Coordinates by_gaps(const Way& way, const Columns& others);
/// Adds the sum of some columns as one more coordinate.
Coordinates and_by_sum(Coordinates coordinates, const std::vector<uint32_t>& columns);

/// Each of these takes about `nanoseconds`, and sets the plan's coordinates and cells.
/// Complete coordinates tell all that matters of a state, in about so many dimensions.
Fit fit_complete(Terrain& terrain, Coordinates coordinates, double dimensions, double nanoseconds);
/// Others need several `entries` a cell, and a feed of the `hidden` columns.
Fit fit_incomplete(Terrain& terrain, Coordinates coordinates, uint32_t entries, const Columns& hidden,
                   double nanoseconds);
/// How many complete cells can be afforded.
size_t complete_cells_within(const Terrain& terrain, double dimensions, double nanoseconds);
/// How many entries can, over all incomplete cells.
double entries_within(const Terrain& terrain, double nanoseconds);
/// The fit of cells that would be too many to try.
Fit too_far();

/// Replaces a fit that met an obstacle by a coarser one, and says so, unless that met one too.
bool fall_back(Fit& fit, Fit coarser);

}  // namespace exactq
