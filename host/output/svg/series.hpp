// Figures with intervals, against some values: the panels of sweeps and tails.
#pragma once

#include <optional>

#include <exactq/estimate.hpp>

#include "host/output/svg/panel.hpp"

namespace exactq::svg {

enum class Trust { estimate, bound, doubtful };

/// By a query's note.
Trust trust_of(const QueryEstimate& found);
/// Of a figure that has no note: a bound, if its interval reaches to over twice its value.
Trust trust_of(const Interval& figure);

struct Mark {
  std::string place;  ///< A number, or a word such as "inf".
  Interval figure;
  Trust trust = Trust::estimate;
};

struct Series {
  std::string title;
  std::string x_name;
  std::vector<Mark> marks = {};
  bool probability = false;
  bool logarithmic = false;  ///< Whatever its values.
  std::optional<double> target = {};
  std::optional<std::string> found = {};  ///< The place at which the target is first met.
};

void draw_series(const Layer& layer, const PanelGrid& grid, std::size_t index, const Series& series);

/// Explains the unusual marks that the series have.
void add_legend(const std::vector<Series>& all, std::vector<std::string>& notes);

}  // namespace exactq::svg
