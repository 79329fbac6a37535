#pragma once

// toml++, set up for files that nobody has checked. Include it through this header only.

// toml++ asserts some things that malformed input makes false, and goes on to report that input properly.
// So its assertions must neither abort nor, as under NDEBUG, become compiler assumptions.
// The three TOML_ macros here are its documented options.
#undef NDEBUG
#define TOML_ASSERT(condition) static_assert(true)
// Accented bare keys, and inline tables over several lines. See letters.hpp for a precaution about accents.
#define TOML_ENABLE_UNRELEASED_FEATURES 1
#define TOML_ENABLE_FORMATTERS 0

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <vector>

namespace toml {
inline namespace v3 {

class array;
class table;

// The one use of toml++'s internals. For each dotted key or header, its parser searches a list of all the
// tables that it has made. That is quadratic in the number of queues: 16,000 of them with 16 classes take
// some twenty times as long to read, and a bad file longer still. No option changes it, and the parser
// accepts only whole documents.
//
// These overloads take the place of its search, and look from the latest table back, since a model returns
// only to those of the queue at hand. A toml++ that stopped calling them would still read correctly.
namespace impl {

/// Keeps a bad file from taking minutes. Once they are used up, an old table is a syntax error.
inline thread_local std::ptrdiff_t comparisons_left = 0;

template <typename Iterator, typename Node>
Node** find_among_latest(Iterator first, Iterator last, Node* wanted) {
  constexpr std::ptrdiff_t always_searched = 256;
  const std::reverse_iterator latest(last);
  const auto end = latest + std::min(last - first, std::max(always_searched, comparisons_left));
  const auto found = std::find(latest, end, wanted);
  comparisons_left -= found - latest;
  return found == end ? nullptr : &*found;
}

inline table** find(std::vector<table*>::iterator first, std::vector<table*>::iterator last, table* wanted) {
  return find_among_latest(first, last, wanted);
}

inline array** find(std::vector<array*>::iterator first, std::vector<array*>::iterator last, array* wanted) {
  return find_among_latest(first, last, wanted);
}

}  // namespace impl
}  // namespace v3
}  // namespace toml

#include <toml++/toml.h>
