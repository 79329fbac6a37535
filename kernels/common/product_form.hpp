// Direct draws from the three product forms. Their tables are built on the host, and a draw uses
// only integers and unfused IEEE arithmetic, so every device gives the same state.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

/// How many entries of a decreasing table exceed `word`.
EXACTQ_PORTABLE uint32_t count_above(const uint64_t* table, uint32_t size, uint64_t word) {
  uint32_t count = 0;
  while (size > 0) {
    const uint32_t half = divide_up(size, 2U);
    count += table[count + half - 1] > word ? half : 0;
    size -= half;
  }
  return count;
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
  const double* total;   ///< [queue][customers]: the law of the sum over that queue and the later ones.
  const Length* least;   ///< By queue: shorter lengths have no weight.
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

/// Multiclass networks: each sharing queue takes customers one at a time until it stops, and the
/// rest scatter independently over the delay stations. A level is the number, in mixed radix, of a
/// vector of customers by class.
struct ClassWalkView {
  const uint64_t* take;     ///< [sharing queue][level][z]: 2^63 P(takes one of class z or later).
  const uint64_t* scatter;  ///< [class][d]: 2^63 P(goes to a delay station after the d-th).
  const uint32_t* order;    ///< The sharing queues, then the delay stations.
  const uint32_t* stride;   ///< By class, and then the number of levels.
  uint32_t sharing;
  uint32_t delays;
  uint32_t classes;

  template <class State>
  EXACTQ_PORTABLE void draw(const Stream& stream, State x) const {
    for (uint32_t column = 0; column < (sharing + delays) * classes; ++column) x[column] = 0;
    const size_t levels = stride[classes];
    uint32_t level = stride[classes] - 1;
    uint64_t time = 0;
    for (uint32_t place = 0; place < sharing;) {
      // Halved, so that 2^63 can stand for certainty.
      const uint64_t word = stream.extra(time++) / 2;
      const uint32_t choice = count_above(take + (place * levels + level) * classes, classes, word);
      if (choice == 0) {
        ++place;
      } else {
        ++x[order[place] * classes + choice - 1];
        level -= stride[choice - 1];
      }
    }
    for (uint32_t class_index = 0; class_index < classes; ++class_index) {
      for (uint32_t left = level % stride[class_index + 1] / stride[class_index]; left > 0; --left) {
        const uint32_t station =
            count_above(scatter + class_index * delays, delays, stream.extra(time++) / 2);
        ++x[order[sharing + station] * classes + class_index];
      }
    }
  }
};

}  // namespace exactq
