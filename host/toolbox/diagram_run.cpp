#include "host/toolbox/diagram_run.hpp"

#include <algorithm>

#include <exactq/error.hpp>

#include "host/chain/state_space.hpp"
#include "host/methods/product_form/class_walk.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"
#include "kernels/common/step.hpp"

namespace exactq::toolbox {
namespace {

/// What a column's allocations cost, in arcs.
constexpr std::uint64_t column_overhead = 24;

/// The product of the classes' own complete diagrams.
Columns complete_product(const Chain& chain) {
  const double arcs = arc_count(chain);
  const double levels = level_count(chain);
  if (arcs > Diagram::max_arcs || levels - 1 > limits::customers)
    throw LimitError(fmt::format(
        "{}: the complete diagram has {:.3g} arcs and {:.3g} levels, and the toolbox holds {} and {}; use "
        "fewer customers",
        where(chain.model, 0), arcs, levels, Diagram::max_arcs, limits::customers + 1));
  const std::vector<std::uint32_t> strides = level_strides(chain);
  Columns product(chain.queues());
  for (int queue = 0; queue < std::ssize(product); ++queue) product[queue] = {{queue, 0, 0}};
  for (std::uint32_t class_index = 0; class_index < chain.classes(); ++class_index) {
    const std::vector<Length> places = class_capacities(chain, class_index);
    const auto stride = int(strides[class_index]);
    for (const Column& own :
         complete_columns({places.begin(), places.end()}, int(chain.population[class_index]))) {
      Column& column = product[own[0].queue];
      Column crossed;
      for (const Arc& digit : own)
        for (const Arc& arc : column)
          crossed.push_back({arc.queue, arc.level + digit.level * stride, arc.value + digit.value * stride});
      tidy(crossed);
      column = std::move(crossed);
    }
  }
  return product;
}

}  // namespace

DiagramRun::DiagramRun(const Chain& chain, std::uint64_t seed)
    : chain_(chain),
      columns_(complete_product(chain)),
      strides_(level_strides(chain)),
      stream_{seed, 0, phase::window},
      reader_(chain.table.alias.place(arena_), stream_) {}

void DiagramRun::step() {
  const Event& event = chain_.table.events[reader_(events_)];
  if (event.from == chain_.columns() &&
      !event.contested()) {  // The placeholder of a network in which nothing happens.
    work_ += column_overhead;
  } else if (chain_.has(Feature::classes)) {
    serve_classes(event);
  } else {
    charge_for(int(std::min(event.from, event.to)), int(std::max(event.from, event.to)));
    serve(columns_, int(event.from), int(event.to), int(event.rank), int(event.limit) + 1);
  }
  ++events_;
}

std::span<Column> DiagramRun::charge_for(int leftmost, int rightmost) {
  const auto span = std::span(columns_).subspan(leftmost, rightmost - leftmost + 1);
  work_ += (count_arcs(span) + column_overhead * span.size()) * chain_.classes();
  return span;
}

// The source queue's value settles which class is served. So the paths fall into a part for each
// class, in which all make the same move, and a part in which none moves.
void DiagramRun::serve_classes(const Event& event) {
  const std::uint32_t classes = chain_.classes();
  const std::vector<Move> moves = chain_.table.moves_of(event);
  const auto class_index = [&](std::uint32_t move) { return moves[move].from % classes; };
  const auto target = [&](std::uint32_t move) { return int(moves[move].to / classes); };
  const auto served = [&](int value) {
    const auto present = [&](std::uint32_t move) {
      return value % strides_[class_index(move) + 1] / strides_[class_index(move)];
    };
    if (!event.contested()) return present(0) >= event.rank ? 0 : nobody;
    return served_move(event, present, choice_at(stream_, events_));
  };

  const auto source = int(moves[0].from / classes);
  int leftmost = source;
  int rightmost = source;
  for (std::uint32_t move = 0; move < moves.size(); ++move) {
    leftmost = std::min(leftmost, target(move));
    rightmost = std::max(rightmost, target(move));
  }
  const std::span<Column> span = charge_for(leftmost, rightmost);
  std::vector<Columns> parts = {
      paths_where(span, source, [&](int value) { return served(value) == nobody; })};
  for (std::uint32_t move = 0; move < moves.size(); ++move) {
    parts.push_back(paths_where(span, source, [&](int value) { return served(value) == move; }));
    move_value(parts.back(), source, target(move), int(strides_[class_index(move)]));
  }
  for (Column& column : span) column.clear();
  for (const Columns& part : parts) unite(columns_, part);
}

}  // namespace exactq::toolbox
