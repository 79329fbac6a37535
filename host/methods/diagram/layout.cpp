#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "host/methods/diagram/layout.hpp"
#include "host/methods/diagram/queue_order.hpp"
#include "host/methods/product_form/class_walk.hpp"

namespace exactq {
namespace {

/// In doubles, since a size must be stated even when it is absurd.
struct Dimensions {
  double customers = 0;
  double planes = 0;
  std::vector<double> capacity;  ///< By queue.
  double margin = 0;             ///< Spare rows on each side of the scratch column.
  double level_cells = 0;
  double part_cells = 0;
  double multiple = 0;

  [[nodiscard]] double padded(double count) const { return std::ceil(count / multiple) * multiple; }
  [[nodiscard]] double scratch_stride() const {
    return padded(*std::ranges::max_element(capacity) + 1) + 2 * margin;
  }
  [[nodiscard]] double live_cells() const { return padded(2 * double(capacity.size())); }

  [[nodiscard]] double cells() const {
    double rows = scratch_stride();
    for (const double greatest : capacity) rows += padded(greatest + 1);
    return rows * planes + padded(level_cells) + live_cells() + padded(part_cells);
  }
};

Dimensions dimensions_of(const Chain& chain, LaneShape shape, bool gap_free) {
  Dimensions size;
  size.multiple = shape.row_multiple();
  size.customers = level_count(chain) - 1;
  size.planes = gap_free ? 2 : std::ceil((size.customers + 1) / shape.word_bits());
  size.capacity.resize(chain.queues());
  double stride = 1;
  for (uint32_t class_index = 0; class_index < chain.classes(); ++class_index) {
    for (uint32_t queue = 0; queue < chain.queues(); ++queue)
      size.capacity[queue] += stride * chain.table.capacity[queue * chain.classes() + class_index];
    if (chain.population[class_index] > 0) size.margin = size.padded(stride);
    stride *= chain.population[class_index] + 1.0;
  }
  if (chain.has(Feature::classes)) {
    size.level_cells = 4 * (chain.classes() + 1.0) * size.planes;
    size.part_cells = size.customers + 1;
  } else {
    size.level_cells = 2 * (chain.queues() + 2.0) * size.planes;
  }
  return size;
}

/// `columns` receives the host's copy of the view's columns.
DiagramView lay_out(const Chain& chain, const Dimensions& size, Arena& arena,
                    std::vector<DiagramColumn>& columns) {
  std::vector<uint32_t> position(chain.queues());
  const auto planes = uint32_t(size.planes);
  double before = 0;
  double after = std::accumulate(size.capacity.begin(), size.capacity.end(), 0.0);
  uint32_t offset = 0;
  for (const uint32_t queue : queue_order(chain)) {
    const double capacity = size.capacity[queue];
    after -= capacity;
    position[queue] = columns.size();
    columns.push_back({queue, offset, uint32_t(size.padded(capacity + 1)), uint32_t(capacity),
                       int32_t(std::min(before, size.customers)), int32_t(std::min(after, size.customers))});
    before += capacity;
    offset += columns.back().rows * planes;
  }
  const auto stride = uint32_t(size.scratch_stride());
  const uint32_t level_sets = offset + stride * planes;
  return {arena.place(columns),
          arena.place(position),
          chain.queues(),
          uint32_t(size.customers),
          planes,
          offset + uint32_t(size.margin),
          stride,
          level_sets,
          level_sets + uint32_t(size.padded(size.level_cells)),
          uint32_t(size.cells())};
}

DiagramView lay_out(const Chain& chain, const Dimensions& size, Arena& arena) {
  std::vector<DiagramColumn> columns;
  return lay_out(chain, size, arena, columns);
}

/// Sets the bit of every level whose digits lie between `low` and `high`.
template <class Cell>
void set_box(Cell* row, size_t plane_stride, const std::vector<uint32_t>& stride,
             const std::vector<int64_t>& low, const std::vector<int64_t>& high, size_t class_count,
             size_t level) {
  constexpr size_t bits = 8 * sizeof(Cell);
  if (class_count == 0) {
    row[level / bits * plane_stride] |= Cell{1} << level % bits;
    return;
  }
  for (int64_t digit = low[class_count - 1]; digit <= high[class_count - 1]; ++digit)
    set_box(row, plane_stride, stride, low, high, class_count - 1, level + digit * stride[class_count - 1]);
}

template <class Cell>
const void* place_complete(const Chain& chain, const DiagramView& view,
                           const std::vector<DiagramColumn>& columns, Arena& arena) {
  const uint32_t classes = chain.classes();
  const std::vector<uint32_t> stride = level_strides(chain);
  std::vector<Cell> cells(view.cells);
  std::vector<LiveValues> live;
  std::vector<int64_t> before(classes);
  std::vector<int64_t> after(classes);
  std::vector<int64_t> low(classes);
  std::vector<int64_t> high(classes);
  for (uint32_t column = 0; column < chain.columns(); ++column)
    after[column % classes] += chain.table.capacity[column];
  for (const DiagramColumn& column : columns) {
    const Length* capacity = &chain.table.capacity[column.queue * classes];
    for (uint32_t class_index = 0; class_index < classes; ++class_index)
      after[class_index] -= capacity[class_index];
    live.push_back({INT32_MAX, 0});
    for (uint32_t value = 0; value <= column.capacity; ++value) {
      bool possible = true;
      for (uint32_t class_index = 0; class_index < classes; ++class_index) {
        const int64_t here = value % stride[class_index + 1] / stride[class_index];
        low[class_index] = std::max<int64_t>(0, chain.population[class_index] - here - after[class_index]);
        high[class_index] = std::min<int64_t>(before[class_index], chain.population[class_index] - here);
        possible &= here <= capacity[class_index] && low[class_index] <= high[class_index];
      }
      if (!possible) continue;
      set_box(&cells[column.offset + value], column.rows, stride, low, high, classes, 0);
      live.back() = {std::min(live.back().low, int32_t(value)), int32_t(value)};
    }
    for (uint32_t class_index = 0; class_index < classes; ++class_index)
      before[class_index] += capacity[class_index];
  }
  std::memcpy(&cells[view.live], live.data(), live.size() * sizeof(LiveValues));
  return arena.place(cells);
}

}  // namespace

double diagram_bytes(const Chain& chain, LaneShape shape, bool gap_free) {
  return dimensions_of(chain, shape, gap_free).cells() * (gap_free ? 4 : shape.word_bits() / 8.0);
}

DiagramView place_diagram(const Chain& chain, LaneShape shape, Arena& arena) {
  return lay_out(chain, dimensions_of(chain, shape, false), arena);
}

DiagramView place_gap_free(const Chain& chain, LaneShape shape, Arena& arena) {
  return lay_out(chain, dimensions_of(chain, shape, true), arena);
}

ClassDiagramView place_class_diagram(const Chain& chain, LaneShape shape, Arena& arena) {
  const Dimensions size = dimensions_of(chain, shape, false);
  std::vector<DiagramColumn> columns;
  const DiagramView diagram = lay_out(chain, size, arena, columns);
  const std::vector<uint32_t> stride = level_strides(chain);
  std::vector<Length> digits;
  for (uint32_t class_index = 0; class_index < chain.classes(); ++class_index)
    for (uint32_t value = 0; value < stride.back(); ++value)
      digits.push_back(value % stride[class_index + 1] / stride[class_index]);
  const void* complete = shape.gpu ? place_complete<uint32_t>(chain, diagram, columns, arena)
                                   : place_complete<uint64_t>(chain, diagram, columns, arena);
  return {diagram,  arena.place(stride), arena.place(digits),
          complete, chain.classes(),     diagram.live + uint32_t(size.live_cells())};
}

}  // namespace exactq
