// Draws from any product form, customer by customer.
//
// Closed classes that turn into each other are one *population*, and a *level* is the number, in mixed radix,
// of a vector of customers by population. The walk starts at the level of all customers. At each station that
// closed customers queue at, a *stand*, it takes customers one at a time until it stops. The rest scatter
// independently over the delay stations. Open customers who meet no closed ones are drawn apart.
#pragma once

#include "kernels/common/product_form.hpp"

namespace exactq {

/// The columns that a customer may be in: a stretch of ClassWalkView::options.
struct Split {
  uint32_t first;
  uint32_t count;
};

/// A population at a stand, or its open customers.
struct Taker {
  uint32_t stride;  ///< The place value of one customer in a level; 0 if open.
  Split split;
};

/// Its odds depend on how many it has taken, so it has a *layer* of them for each count. The last holds for
/// any more.
struct Stand {
  uint32_t first_layer;
  uint32_t last_layer;
  uint32_t first_taker;
  uint32_t takers;
};

/// A station's open customers, whose number is independent of all else.
struct Apart {
  const uint64_t* survival;  ///< 2^64 P(more than n), down to a final 0.
  uint32_t size;
  Split split;
};

/// Where a draw has got to.
struct Walk {
  Stream stream;
  uint32_t level;
  uint32_t stand = 0;
  uint32_t layer = 0;
  uint64_t time = 0;
  Block block = {};

  EXACTQ_PORTABLE uint64_t word() {
    if (time % 2 == 0) block = stream.block(time / 2, Part::extra);
    return block.long_word(time++);
  }
  /// One of a choice's outcomes, by a table of 2^63 P(a later one). It is halved so that it can hold
  /// certainty.
  EXACTQ_PORTABLE uint32_t choose(const uint64_t* later, uint32_t size) {
    return count_above(later, size, word() / 2);
  }
};

struct ClassWalkView {
  const uint64_t* const* layers;  ///< [layer][level][z]: 2^63 P(takes a customer of taker z or a later one).
  const Stand* stands;            ///< Their layers follow each other.
  const Taker* takers;
  const uint32_t* options;
  const uint64_t* later_options;  ///< Beside `options`: 2^63 P(a later one of the split).
  const Split* delays;            ///< By population.
  const uint32_t* stride;         ///< By population, and then the number of levels.
  const Apart* aparts;
  uint32_t stand_count;
  uint32_t populations;
  uint32_t apart_count;
  uint32_t columns;

  template <class State>
  EXACTQ_PORTABLE Walk begin(const Stream& stream, State x) const {
    for (uint32_t column = 0; column < columns; ++column) x[column] = 0;
    return {stream, stride[populations] - 1};
  }

  [[nodiscard]] EXACTQ_PORTABLE bool at_stand(const Walk& walk) const { return walk.stand < stand_count; }

  /// The odds that `advance` will read.
  [[nodiscard]] EXACTQ_PORTABLE const uint64_t* odds(const Walk& walk) const {
    return layers[walk.layer] + size_t{walk.level} * stands[walk.stand].takers;
  }

  /// Takes a customer, or goes on to the next stand.
  template <class State>
  EXACTQ_PORTABLE void advance(Walk& walk, State x) const {
    const Stand stand = stands[walk.stand];
    const uint32_t choice = walk.choose(odds(walk), stand.takers);
    if (choice == 0) {
      ++walk.stand;
      walk.layer = stand.last_layer + 1;
      return;
    }
    const Taker taker = takers[stand.first_taker + choice - 1];
    walk.level -= taker.stride;
    walk.layer = lesser(walk.layer + 1, stand.last_layer);
    scatter(walk, taker.split, 1, x);
  }

  template <class State>
  EXACTQ_PORTABLE void finish(Walk& walk, State x) const {
    for (uint32_t population = 0; population < populations; ++population)
      scatter(walk, delays[population], walk.level % stride[population + 1] / stride[population], x);
    for (const Apart* apart = aparts; apart < aparts + apart_count; ++apart)
      scatter(walk, apart->split, count_above(apart->survival, apart->size, walk.word()), x);
  }

  template <class State>
  EXACTQ_PORTABLE void draw(const Stream& stream, State x) const {
    Walk walk = begin(stream, x);
    while (at_stand(walk)) advance(walk, x);
    finish(walk, x);
  }

 private:
  template <class State>
  EXACTQ_PORTABLE void scatter(Walk& walk, Split split, Length customers, State x) const {
    if (split.count == 1) {
      x[options[split.first]] += customers;
      return;
    }
    for (; customers > 0; --customers)
      ++x[options[split.first + walk.choose(later_options + split.first, split.count)]];
  }
};

}  // namespace exactq
