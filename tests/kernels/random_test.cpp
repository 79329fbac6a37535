#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "host/chain/alias_table.hpp"
#include "kernels/cpu/innovations.hpp"
#include "tests/kernels/every_target.hpp"
#include "tests/kernels/shaped_networks.hpp"

namespace exactq::steps {
namespace {

using Quad = std::array<uint32_t, 4>;

Quad philox(Quad counter, uint64_t key) {
  const Stream stream = {key, uint64_t{counter[3]} << 32 | counter[2], phase::past};
  const Block block = stream.block(uint64_t{counter[1]} << 32 | counter[0], Part::high);
  return {block.word(0), block.word(1), block.word(2), block.word(3)};
}

// Published by Salmon, Moraes, Dror and Shaw with Random123.
TEST(Philox, GivesTheKnownAnswers) {
  EXPECT_EQ(philox({0, 0, 0, 0}, 0), (Quad{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}));
  EXPECT_EQ(philox({~0U, ~0U, ~0U, ~0U}, UINT64_MAX), (Quad{0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd}));
  EXPECT_EQ(philox({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, 0x299f31d0'a4093822),
            (Quad{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}));
}

/// How many of the 2^64 words give each outcome.
std::vector<uint128> words_by_outcome(const std::vector<double>& rates) {
  const AliasTable table(rates);
  const uint128 size = uint128{1} << (64 - table.bucket_bits);
  std::vector<uint128> words(rates.size());
  for (size_t bucket = 0; bucket < table.threshold_high.size(); ++bucket) {
    const uint128 below =
        (uint64_t{table.threshold_high[bucket]} << 32 | table.threshold_low[bucket]) - bucket * size;
    EXPECT_TRUE(below < size);
    words.at(table.outcomes[2 * bucket]) += below;
    words.at(table.outcomes[2 * bucket + 1]) += size - below;
  }
  return words;
}

std::vector<double> random_rates(int count, int decades, Dice& dice) {
  std::vector<double> rates(count);
  for (double& rate : rates) rate = dice.between(1, 999) * std::pow(10.0, -dice.between(0, decades));
  return rates;
}

TEST(AliasTable, SharesTheWordsInProportion) {
  Dice dice(1);
  for (int count = 1; count <= 200; ++count) {
    const std::vector<double> rates = random_rates(count, count % 13, dice);
    const double total = std::accumulate(rates.begin(), rates.end(), 0.0);
    const std::vector<uint128> words = words_by_outcome(rates);
    for (int outcome = 0; outcome < count; ++outcome) {
      const double share = std::ldexp(rates[outcome] / total, 64);
      ASSERT_NEAR(double(words[outcome]), share, 1 + 1e-13 * share) << outcome << " of " << count;
    }
  }
}

TEST(AliasTable, KeepsTinyRates) {
  const std::vector<uint128> words = words_by_outcome({1, 1e-12, 1e-30});
  EXPECT_EQ(uint64_t(words[1]), 18'446'744);  // 2^64 / (1e12 + 1)
  EXPECT_EQ(uint64_t(words[2]), 1);
  EXPECT_EQ(words_by_outcome({3, 1}), (std::vector{uint128{3} << 62, uint128{1} << 62}));
}

std::vector<uint32_t> expect_same_events(const AliasView& alias, const Stream& stream, uint64_t first) {
  std::vector<uint32_t> expected(4 * cpu::event_run);
  EventReader reader(alias, stream);
  for (size_t done = 0; done < expected.size(); ++done) expected[done] = reader(first + done);
  on_every_target([&] {
    std::vector<uint32_t> drawn(expected.size());
    cpu::draw_events(alias, stream, first, drawn);
    EXPECT_EQ(drawn, expected) << cpu::simd_name();
  });
  return expected;
}

TEST(Innovations, VectorsDrawWhatTheScalarReaderDoes) {
  Dice dice(2);
  for (const int count : {1, 2, 3, 4, 5, 8, 9, 16, 17, 32, 33, 64, 65, 1000}) {
    SCOPED_TRACE(count);
    HostArena arena;
    const AliasView alias = AliasTable(random_rates(count, 1, dice)).place(arena);
    // The second run of times crosses into the counter's next word.
    for (const uint64_t first : {uint64_t{0}, (uint64_t{1} << 35) - 2 * cpu::event_run})
      for (const uint32_t phase : {phase::past, phase::window})
        expect_same_events(alias, {0xFEDC'BA98'7654'3210, first_pilot_index + count, phase}, first);
  }
}

// One word in 2^32 needs its low half, so the threshold is put where the word falls.
TEST(Innovations, LowHalfSettlesATie) {
  const Stream stream = {3, 4, phase::past};
  for (uint64_t time = 0; time < 4 * cpu::event_run; time += 7) {
    const uint32_t high = stream.block(time / 4, Part::high).word(time);
    const uint32_t low = stream.block(time / 4, Part::low).word(time);
    for (const uint32_t below : {0, 1}) {
      AliasTable table({1, 1});
      table.outcomes = {0, 1, 0, 1};
      table.threshold_high[high >> 31] = high;
      table.threshold_low[high >> 31] = low + below;
      HostArena arena;
      EXPECT_EQ(expect_same_events(table.place(arena), stream, 0)[time], 1 - below) << time;
    }
  }
}

TEST(Innovations, LowPartSettlesATieOfShortParts) {
  const Stream stream = {3, 4, phase::window};
  for (uint64_t time = 0; time < 4 * cpu::event_run; time += 7) {
    const uint64_t high = stream.block(time / 8, Part::high).word(time) >> (time % 8 < 4 ? 16 : 0) & 0xFFFF;
    const Block low = stream.block(time, Part::low);
    for (const uint32_t below : {0, 1}) {
      const uint64_t threshold = (high << 48 | uint64_t{low.a & 0xFFFF} << 32 | low.b) + below;
      AliasTable table({1, 1});
      table.outcomes = {0, 1, 0, 1};
      table.threshold_high[high >> 15] = threshold >> 32;
      table.threshold_low[high >> 15] = uint32_t(threshold);
      HostArena arena;
      EXPECT_EQ(expect_same_events(table.place(arena), stream, 0)[time], 1 - below) << time;
    }
  }
}

}  // namespace
}  // namespace exactq::steps
