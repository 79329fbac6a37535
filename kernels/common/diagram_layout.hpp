// Where a diagram lies in a replica's memory. Column k holds the arcs of one queue: an arc leaves
// the level (the customers in earlier columns) at which it starts, and rises by its value (the
// customers in this queue).
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

struct DiagramColumn {
  uint32_t queue;
  uint32_t offset;    ///< Of the column's first row, in cells.
  uint32_t rows;      ///< Values 0 to `capacity`, padded with empty rows to whole vectors.
  uint32_t capacity;  ///< The greatest value.
  int32_t before;     ///< Places in the earlier columns, up to the number of customers.
  int32_t after;      ///< Likewise in the later ones.
};

/// The least and greatest value that a column's arcs still have.
struct LiveValues {
  int32_t low;
  int32_t high;
};

/// A replica's memory is an array of cells: the columns, a scratch column, level sets and the live
/// values. Each column is `planes` runs of `rows` cells: for a bit matrix, plane w holds word w of
/// every row; for a gap-free diagram, the two planes hold the two ends of every row.
struct DiagramView {
  const DiagramColumn* columns;
  const uint32_t* position;  ///< By queue: its column.
  uint32_t column_count;
  uint32_t customers;  ///< The greatest level.
  uint32_t planes;
  uint32_t scratch;         ///< In cells, as are the next four.
  uint32_t scratch_stride;  ///< Between its planes, each of which has spare cells on both sides.
  uint32_t level_sets;
  uint32_t live;
  uint32_t cells;
};

/// A multiclass diagram numbers its levels and values in mixed radix, a digit a class. No arc makes
/// a digit carry, so that rising by a value is still a shift.
struct ClassDiagramView {
  DiagramView diagram;
  const uint32_t* stride;  ///< By class, and then the number of levels.
  const Length* digits;    ///< [class][value]
  const void* complete;    ///< The complete diagram's cells.
  uint32_t classes;
  uint32_t parts;  ///< In cells: for each row of the source column, its part of the step.
};

}  // namespace exactq
