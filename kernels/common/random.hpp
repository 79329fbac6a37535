// Every random number is a pure function of (seed, sample index, phase, time). Any change here
// changes users' samples, and needs a new stream_version.
#pragma once

#include "kernels/common/portable.hpp"

#ifdef __CUDACC__
#define R123_CUDA_DEVICE __host__ __device__
#endif
#define R123_USE_SSE 0  // Philox needs none, and the intrinsics' headers are slow to compile.
#include <Random123/philox.h>

namespace exactq {

inline constexpr int stream_version = 1;

/// Times lie below this, so that a block's number leaves 16 bits of the counter to its channel.
inline constexpr uint64_t end_of_time = uint64_t{1} << 49;

/// Pilot runs use the sample indices from here on, and users those below.
inline constexpr uint64_t first_pilot_index = uint64_t{1} << 63;

/// Independent parts of a replica's life. The searches for rare events use those from `splitting` on.
namespace phase {
inline constexpr uint32_t past = 0;
inline constexpr uint32_t draw = 1;  ///< Of a state straight from its law.
inline constexpr uint32_t window = 2;
inline constexpr uint32_t splitting = 3;
inline constexpr uint32_t observation = (1 << 14) - 1;  ///< The last that the counter holds.
/// Of a pair of copies: the start of each, the steps of the first alone, those of both, and their coins.
inline constexpr uint32_t start = observation - 6;
inline constexpr uint32_t lead = start + 2;
inline constexpr uint32_t together = start + 3;
inline constexpr uint32_t coins = start + 4;
inline constexpr uint32_t sketch = start + 5;  ///< Of what a method leaves out of a general state.
inline constexpr uint32_t times = start - 1;   ///< Of the customers who are followed.
}  // namespace phase

/// An event's 64 bits come in two parts from separate blocks. The high part nearly always settles the
/// event, so one block serves four events, or eight. `extra` words break ties and pick servers.
enum class Part : uint32_t { high, low, extra };

struct Block {
  uint32_t a, b, c, d;

  // Selects rather than indexes, so that a block stays in GPU registers.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t word(uint64_t time) const {
    return time & 2 ? (time & 1 ? d : c) : (time & 1 ? b : a);
  }
  [[nodiscard]] EXACTQ_PORTABLE uint64_t long_word(uint64_t time) const {
    return time & 1 ? uint64_t{c} << 32 | d : uint64_t{a} << 32 | b;
  }
};

/// The random numbers of one phase of one replica.
struct Stream {
  uint64_t seed;
  uint64_t index;
  uint32_t phase;

  [[nodiscard]] EXACTQ_PORTABLE Stream in_phase(uint32_t other) const { return {seed, index, other}; }

  /// The second word of the Philox counter.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t channel(uint64_t number, Part part) const {
    return uint32_t(number >> 32) | uint32_t(part) << 16 | phase << 18;
  }

  [[nodiscard]] EXACTQ_PORTABLE Block block(uint64_t number, Part part) const {
    const philox4x32_ctr_t counter = {
        {uint32_t(number), channel(number, part), uint32_t(index), uint32_t(index >> 32)}};
    const philox4x32_key_t key = {{uint32_t(seed), uint32_t(seed >> 32)}};
    const philox4x32_ctr_t result = philox4x32_R(10, counter, key);
    return {result.v[0], result.v[1], result.v[2], result.v[3]};
  }

  [[nodiscard]] EXACTQ_PORTABLE uint64_t extra(uint64_t time) const {
    return block(time / 2, Part::extra).long_word(time);
  }

  /// Uniform on [0, count).
  [[nodiscard]] EXACTQ_PORTABLE uint32_t below(uint32_t count, uint64_t time) const {
    return uint32_t(uint128{extra(time)} * count >> 64);
  }
};

/// Walker's alias method in integers. A 64-bit word's top bits name a bucket; the word picks
/// `outcomes[2 * bucket]` if it is below the bucket's threshold, and the next entry otherwise.
struct AliasView {
  const uint32_t* threshold_high;
  const uint32_t* threshold_low;
  const uint32_t* outcomes;
  uint32_t shift;  ///< Takes a high half to its bucket.

  [[nodiscard]] EXACTQ_PORTABLE uint32_t buckets() const { return 1U << (32 - shift); }

  [[nodiscard]] EXACTQ_PORTABLE uint32_t pick(uint32_t high, const Stream& stream, uint64_t time) const {
    const uint32_t bucket = high >> shift;
    const uint32_t threshold = threshold_high[bucket];
    bool second = high > threshold;
    if (high == threshold) second = stream.block(time / 4, Part::low).word(time) >= threshold_low[bucket];
    return outcomes[2 * bucket + second];
  }

  /// After time 0, where steps are cheap beside Philox, a small table takes high parts of 16 bits.
  [[nodiscard]] EXACTQ_PORTABLE bool takes_short_parts(const Stream& stream) const {
    return stream.phase >= phase::window && buckets() <= 64;
  }

  /// A block's upper halves are its first four short parts, and its lower halves the next four.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t pick_short(const Block& block, const Stream& stream,
                                                    uint64_t time) const {
    const uint32_t high = time & 4 ? block.word(time) << 16 : block.word(time);
    const uint32_t bucket = high >> shift;
    const uint32_t threshold = threshold_high[bucket];
    bool second = high > threshold;
    if ((high ^ threshold) >> 16 == 0) {
      const Block low = stream.block(time, Part::low);
      second = (uint64_t{low.a & 0xFFFF} << 32 | low.b) >=
               (uint64_t{threshold & 0xFFFF} << 32 | threshold_low[bucket]);
    }
    return outcomes[2 * bucket + second];
  }
};

/// Draws one replica's events singly. Consecutive times share blocks.
class EventReader {
 public:
  EXACTQ_PORTABLE EventReader(const AliasView& alias, const Stream& stream)
      : alias_(alias), stream_(stream) {}

  EXACTQ_PORTABLE uint32_t operator()(uint64_t time) {
    const bool short_parts = alias_.takes_short_parts(stream_);
    if (const uint64_t number = time >> (short_parts ? 3 : 2); number != number_) {
      number_ = number;
      block_ = stream_.block(number, Part::high);
    }
    return short_parts ? alias_.pick_short(block_, stream_, time)
                       : alias_.pick(block_.word(time), stream_, time);
  }

 private:
  AliasView alias_;
  Stream stream_;
  uint64_t number_ = end_of_time;
  Block block_{};
};

}  // namespace exactq
