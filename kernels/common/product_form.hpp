// Direct draws from the product forms of one class; class_walk.hpp has the rest. Their tables are built on
// the host, and a draw uses only integers and unfused IEEE arithmetic, so every device gives the same state.
#pragma once

#include "kernels/common/event.hpp"
#include "kernels/common/searches.hpp"

namespace exactq {

/// How many entries of a decreasing table exceed `word`.
EXACTQ_PORTABLE uint32_t count_above(const uint64_t* table, uint32_t size, uint64_t word) {
  return count_leading(size, [=](uint32_t index) { return table[index] > word; });
}

/// Open networks: independent queues.
struct MarginalsView {
  const uint64_t* survival;  ///< For each column, 2^64 P(length > n), down to a final 0.
  const uint32_t* start;     ///< By column, into `survival`. A column with no entries has no law.
  uint32_t columns;

  [[nodiscard]] EXACTQ_PORTABLE bool covers(uint32_t column) const {
    return start[column + 1] != start[column];
  }

  template <class State>
  EXACTQ_PORTABLE void draw(const Stream& stream, State x) const {
    Block block{};
    for (uint32_t column = 0; column < columns; ++column) {
      if (column % 2 == 0) block = stream.block(column / 2, Part::extra);
      const uint64_t word = block.long_word(column);
      const uint64_t* table = survival + start[column];
      const uint32_t size = start[column + 1] - start[column];
      // Most lengths are short, and a search of known depth is unrolled.
      x[column] =
          size > 15 && table[15] <= word ? count_above(table, 15, word) : count_above(table, size, word);
    }
  }
};

/// Closed networks: queue by queue, each given how many customers are left.
struct ConvolutionView {
  const double* weight;  ///< [queue][length]: a law for each queue, were it alone.
  /// [queue][customers]: the law of the sum over that queue and the later ones; at the first, only of all.
  const double* total;
  const Length* least;  ///< By queue: shorter lengths have no weight.
  uint32_t columns;
  Length customers;

  template <class State>
  EXACTQ_PORTABLE void draw(const Stream& stream, State x) const {
    const size_t row = size_t{customers} + 1;
    Length left = customers;
    for (uint32_t queue = 0; queue + 1 < columns; ++queue) {
      double mass = double(stream.extra(queue) >> 11) * 0x1p-53 * total[queue * row + left];
      Length chosen = 0;
      // Should rounding leave some mass over, the last possible length keeps it.
      for (Length length = least[queue]; length <= left && mass >= 0; ++length) {
        const double share = weight[queue * row + length] * total[(queue + 1) * row + left - length];
        if (share > 0) chosen = length;
        mass -= share;
      }
      x[queue] = chosen;
      left -= chosen;
    }
    x[columns - 1] = left;
  }
};

}  // namespace exactq
