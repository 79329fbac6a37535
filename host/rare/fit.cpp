#include "host/rare/fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/rare/feed.hpp"
#include "host/rare/planning.hpp"

namespace exactq {
namespace {

// The rough cost of fitting, for each passage of each cell.
constexpr double nanoseconds_a_complete_link = 1200;
constexpr double nanoseconds_an_entry_link = 1000;
constexpr double nanoseconds_a_weighed_passage = 50;
constexpr double longest_refinement = 2e9;
constexpr double most_cells = 60'000;
// An excursion may take this share of the budget, so that hundreds are followed.
constexpr double excursion_share = 1.0 / 300;

/// Any fixed odd number will do that has nothing to do with the others.
uint64_t key_weight(uint32_t coordinate) { return Stream{0, coordinate, phase::draw}.extra(0) | 1; }

size_t cells_within(const Terrain& terrain, double nanoseconds, double nanoseconds_a_link) {
  return size_t(
      std::clamp(nanoseconds / nanoseconds_a_link / double(terrain.breadth + 4), 300.0, most_cells));
}

Fit failure(CellChain::Reach reach) {
  Fit fit;
  fit.final = reach == CellChain::Reach::nowhere || reach == CellChain::Reach::too_rare;
  if (fit.final) fit.leeway = 1;
  fit.obstacle = reach == CellChain::Reach::nowhere ? impossible_event
                 : reach == CellChain::Reach::too_rare
                     ? "it is less likely than about 1e-240, or cannot happen"
                     : "the pilot found no way to it in time; give it more --time, or a simpler condition";
  return fit;
}

Fit success(const Importance& importance, double leeway) {
  Fit fit;
  fit.probability = importance.probability;
  fit.leeway = leeway;
  fit.steps = importance.steps;
  fit.plan.coordinates = importance.coordinates;
  std::ranges::copy_if(importance.cells, std::back_inserter(fit.plan.cells),
                       [](const CellEntry& cell) { return cell.usual > 0; });
  return fit;
}

}  // namespace

void Fit::price(double a_step, const Pilot& pilot) {
  step_nanoseconds = a_step;
  nanoseconds = steps * a_step;
  if (nanoseconds > excursion_share * pilot.nanoseconds())
    obstacle =
        fmt::format("each way to it takes about {:.1g} steps, too many for the time; give it --time {:.0g}",
                    steps, 2e-9 * nanoseconds / excursion_share);
}

Columns columns_in(uint32_t columns, const Code& code) {
  Columns read(columns + 1);
  for (const Instruction& instruction : code)
    if (instruction.op == Op::length) read[instruction.operand] = true;
  return read;
}

Coordinates by_columns(const Columns& columns) {
  Coordinates coordinates = {std::vector<uint64_t>(columns.size()), {}, std::vector<int64_t>(columns.size())};
  for (uint32_t column = 0; column < columns.size(); ++column)
    if (columns[column]) coordinates.key_weights[column] = key_weight(column);
  return coordinates;
}

Coordinates by_gaps(const Way& way, const Columns& others) {
  Coordinates coordinates = by_columns(others);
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

Coordinates and_by_sum(Coordinates coordinates, const std::vector<uint32_t>& columns) {
  for (const uint32_t column : columns) coordinates.key_weights[column] += key_weight(nobody);
  return coordinates;
}

size_t complete_cells_within(const Terrain& terrain, double dimensions, double nanoseconds) {
  // Each dimension past the third makes the balance equations slower to settle.
  return cells_within(terrain, nanoseconds, nanoseconds_a_complete_link * std::max(1.0, dimensions - 2));
}

double entries_within(const Terrain& terrain, double nanoseconds) {
  return nanoseconds / terrain.effort / nanoseconds_an_entry_link / double(terrain.breadth + 4);
}

Fit too_far() { return failure(CellChain::Reach::too_far); }

Fit fit_complete(Terrain& terrain, Coordinates coordinates, double dimensions, double nanoseconds) {
  CellChain cells(terrain, std::move(coordinates), 1);
  const CellChain::Reach reach = cells.explore(complete_cells_within(terrain, dimensions, nanoseconds));
  return reach == CellChain::Reach::all ? success(importance_of(cells), complete_leeway) : failure(reach);
}

Fit fit_incomplete(Terrain& terrain, Coordinates coordinates, uint32_t entries, const Columns& hidden,
                   double nanoseconds) {
  CellChain cells(terrain, std::move(coordinates), entries);
  if (cells.explore(cells_within(terrain, nanoseconds / terrain.effort,
                                 nanoseconds_an_entry_link * entries)) != CellChain::Reach::all)
    return too_far();
  double work = std::min(nanoseconds / terrain.effort, longest_refinement) / nanoseconds_a_weighed_passage;
  if (terrain.sparing) work = std::min(work, cells.work() * std::max(16.0, importance_of(cells).steps));
  cells.sharpen(work / 4);
  Importance importance = importance_of(cells);
  fit_feed(cells, hidden, work / 2, importance);
  Fit fit = success(importance, incomplete_leeway);
  for (size_t cell = 0; cell < cells.cells().size(); cell += 1 + cells.cells().size() / 400)
    for (size_t entry = 0; entry < cells.cells()[cell].entries.size(); entry += entries / 4)
      fit.visited.push_back(cells.cells()[cell].entries[entry]);
  return fit;
}

bool fall_back(Fit& fit, Fit coarser) {
  if (!coarser.obstacle.empty()) return false;
  // Exact rates still check the result, even if their excursions were too long.
  if (fit.leeway < coarser.leeway)
    std::tie(coarser.probability, coarser.leeway) = std::tie(fit.probability, fit.leeway);
  fit = std::move(coarser);
  return true;
}

}  // namespace exactq
