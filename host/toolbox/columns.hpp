// Diagrams as plain lists of arcs. They share nothing with the kernels, which are tested against them.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include <exactq/diagram.hpp>

namespace exactq::toolbox {

using Arc = Diagram::Arc;
using Column = std::vector<Arc>;  ///< In increasing order, without repeats.
using Columns = std::vector<Column>;

/// Puts any list of one queue's arcs in a column's order.
void tidy(Column& arcs);

std::size_t count_arcs(std::span<const Column> columns);
bool single_path(const Columns& columns);

/// Throws LimitError, before allocating, past Diagram::max_arcs. The customers must fit.
Columns complete_columns(const std::vector<int>& capacities, int customers);

/// Of consecutive columns, the arcs on the paths whose value at `queue` passes a test.
Columns paths_where(std::span<const Column> columns, int queue, const std::function<bool(int)>& passes);

/// On every path, moves `amount` from one queue's value to another's.
void move_value(Columns& columns, int from, int to, int amount);

/// Adds the arcs of `part` to the same queues' columns in `whole`.
void unite(Columns& whole, const Columns& part);

/// The single-class transition: a customer moves if `from` holds `server` and `to` is below `capacity`.
void serve(Columns& columns, int from, int to, int server, int capacity);

}  // namespace exactq::toolbox
