#include "host/toolbox/diagram_run.hpp"

#include <algorithm>

#include <exactq/error.hpp>

#include "host/analysis/class_walk.hpp"
#include "host/analysis/state_space.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"

namespace exactq::toolbox {
namespace {

/// What a column's allocations cost, in arcs.
constexpr std::uint64_t column_overhead = 24;

/// The product of the classes' own complete diagrams.
Columns complete_product(const Network& network) {
  const double arcs = arc_count(network);
  const double levels = level_count(network);
  if (arcs > Diagram::max_arcs || levels - 1 > limits::customers)
    throw LimitError(fmt::format(
        "{}: the complete diagram has {:.3g} arcs and {:.3g} levels, and the toolbox holds {} and {}; use "
        "fewer customers",
        where(network.model, 0), arcs, levels, Diagram::max_arcs, limits::customers + 1));
  const std::vector<std::uint32_t> strides = level_strides(network);
  Columns product(network.queues());
  for (int queue = 0; queue < std::ssize(product); ++queue) product[queue] = {{queue, 0, 0}};
  for (std::uint32_t kind = 0; kind < network.classes(); ++kind) {
    const std::vector<Length> places = class_capacities(network, kind);
    const auto stride = int(strides[kind]);
    for (const Column& own :
         complete_columns({places.begin(), places.end()}, int(network.population[kind]))) {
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

DiagramRun::DiagramRun(const Network& network, std::uint64_t seed)
    : network_(network),
      columns_(complete_product(network)),
      strides_(level_strides(network)),
      stream_{seed, 0, phase::window},
      reader_(network.table.alias.place(arena_), stream_) {}

void DiagramRun::step() {
  const Event& event = network_.table.events[reader_(events_)];
  if (event.from == network_.columns()) {  // The placeholder of a network in which nothing happens.
    work_ += column_overhead;
  } else if (network_.kind == NetworkKind::multiclass) {
    serve_classes(event);
  } else {
    charge_for(int(std::min(event.from, event.to)), int(std::max(event.from, event.to)));
    serve(columns_, int(event.from), int(event.to), int(event.rank), int(event.limit) + 1);
  }
  ++events_;
}

std::span<Column> DiagramRun::charge_for(int leftmost, int rightmost) {
  const auto span = std::span(columns_).subspan(leftmost, rightmost - leftmost + 1);
  work_ += (count_arcs(span) + column_overhead * span.size()) * network_.classes();
  return span;
}

// The source queue's value settles which class is served. So the paths fall into a part for each
// class, in which all make the same move, and a part in which none moves.
void DiagramRun::serve_classes(const Event& event) {
  const std::uint32_t classes = network_.classes();
  const std::uint32_t only_pair[] = {event.from, event.to};
  const std::uint32_t* pairs = event.contested() ? &network_.table.lists[event.to] : only_pair;
  const std::uint32_t pair_count = event.contested() ? event.limit : 1;
  const auto kind = [&](std::uint32_t pair) { return pairs[2 * pair] % classes; };
  const auto target = [&](std::uint32_t pair) { return int(pairs[2 * pair + 1] / classes); };
  const auto served = [&](int value) {
    const auto present = [&](std::uint32_t pair) {
      return value % strides_[kind(pair) + 1] / strides_[kind(pair)];
    };
    if (!event.contested()) return present(0) >= event.rank ? 0 : nobody;
    return served_pair(event, present, [&](std::uint32_t count) { return stream_.below(count, events_); });
  };

  const auto source = int(pairs[0] / classes);
  int leftmost = source;
  int rightmost = source;
  for (std::uint32_t pair = 0; pair < pair_count; ++pair) {
    leftmost = std::min(leftmost, target(pair));
    rightmost = std::max(rightmost, target(pair));
  }
  const std::span<Column> span = charge_for(leftmost, rightmost);
  std::vector<Columns> parts = {
      paths_where(span, source, [&](int value) { return served(value) == nobody; })};
  for (std::uint32_t pair = 0; pair < pair_count; ++pair) {
    parts.push_back(paths_where(span, source, [&](int value) { return served(value) == pair; }));
    move_value(parts.back(), source, target(pair), int(strides_[kind(pair)]));
  }
  for (Column& column : span) column.clear();
  for (const Columns& part : parts) unite(columns_, part);
}

}  // namespace exactq::toolbox
