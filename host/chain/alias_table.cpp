#include "host/chain/alias_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace exactq {
namespace {

/// Whole numbers of words that sum to 2^64. The likeliest outcome absorbs the rounding.
std::vector<uint128> words_of(const std::vector<double>& rates) {
  const double total = std::accumulate(rates.begin(), rates.end(), 0.0);
  std::vector<uint128> words;
  words.reserve(rates.size());
  for (const double rate : rates) words.push_back(greater(uint128(std::ldexp(rate / total, 64)), uint128{1}));
  const uint128 shared = std::accumulate(words.begin(), words.end(), uint128{0});
  *std::max_element(words.begin(), words.end()) += (uint128{1} << 64) - shared;
  return words;
}

}  // namespace

AliasTable::AliasTable(const std::vector<double>& rates)
    : bucket_bits(std::max<uint32_t>(1, std::bit_width(rates.size() - 1))) {
  const uint32_t buckets = 1U << bucket_bits;
  const uint128 bucket_size = uint128{1} << (64 - bucket_bits);
  std::vector<uint128> words = words_of(rates);
  words.resize(buckets);
  threshold_high.resize(buckets);
  threshold_low.resize(buckets);
  outcomes.resize(2 * size_t{buckets});

  const auto fill = [&](uint32_t bucket, uint128 own, uint32_t other) {
    const auto threshold = uint64_t(bucket * bucket_size + own);
    threshold_high[bucket] = threshold >> 32;
    threshold_low[bucket] = uint32_t(threshold);
    outcomes[2 * bucket] = own > 0 ? bucket : other;
    outcomes[2 * bucket + 1] = other;
  };
  std::vector<uint32_t> poor;
  std::vector<uint32_t> rich;
  for (uint32_t bucket = 0; bucket < buckets; ++bucket)
    (words[bucket] < bucket_size ? poor : rich).push_back(bucket);
  while (!poor.empty()) {
    const uint32_t bucket = poor.back();
    const uint32_t donor = rich.back();
    poor.pop_back();
    fill(bucket, words[bucket], donor);
    words[donor] -= bucket_size - words[bucket];
    if (words[donor] < bucket_size) {
      rich.pop_back();
      poor.push_back(donor);
    }
  }
  for (const uint32_t bucket : rich) fill(bucket, 0, bucket);
}

AliasView AliasTable::place(Arena& arena, const std::vector<uint32_t>& labels) const {
  std::vector<uint32_t> yields = outcomes;
  if (!labels.empty())
    for (uint32_t& outcome : yields) outcome = labels[outcome];
  return {arena.place(threshold_high), arena.place(threshold_low), arena.place(yields), 32 - bucket_bits};
}

}  // namespace exactq
