// Philox4x32-10 and the alias table across vector lanes. Included inside a Highway target's namespace.

using Words = hn::ScalableTag<uint32_t>;
using WordVector = hn::Vec<Words>;
inline constexpr size_t word_lanes = hn::MaxLanes(Words());

struct BlockVector {
  WordVector a, b, c, d;
};

class VectorPhilox {
 public:
  explicit VectorPhilox(uint64_t seed) {
    for (uint32_t round = 0; round < rounds; ++round) {
      keys_[round][0] = uint32_t(seed) + round * PHILOX_W32_0;
      keys_[round][1] = uint32_t(seed >> 32) + round * PHILOX_W32_1;
    }
  }

#if HWY_TARGET == HWY_SCALAR
  template <size_t Count>
  HWY_INLINE void operator()(BlockVector (&blocks)[Count]) const {
    const Words d;
    for (BlockVector& block : blocks) {
      const philox4x32_ctr_t words = {
          {GetLane(block.a), GetLane(block.b), GetLane(block.c), GetLane(block.d)}};
      const philox4x32_ctr_t result = philox4x32_R(rounds, words, {{keys_[0][0], keys_[0][1]}});
      block = {Set(d, result.v[0]), Set(d, result.v[1]), Set(d, result.v[2]), Set(d, result.v[3])};
    }
  }
#else
  /// Turns counters into their blocks; several at once hide the multiplier's latency. It reads only even
  /// lanes, so the odd lanes' counters run in vectors of their own.
  template <size_t Count>
  HWY_INLINE void operator()(BlockVector (&blocks)[Count]) const {
    BlockVector odd[Count];
    for (size_t k = 0; k < Count; ++k)
      odd[k] = {down(blocks[k].a), down(blocks[k].b), down(blocks[k].c), down(blocks[k].d)};
#pragma GCC unroll 10
    for (uint32_t round = 0; round < rounds; ++round) {
      for (size_t k = 0; k < Count; ++k) {
        blocks[k] = mix(blocks[k], round);
        odd[k] = mix(odd[k], round);
      }
    }
    for (size_t k = 0; k < Count; ++k)
      blocks[k] = {OddEven(up(odd[k].a), blocks[k].a), OddEven(up(odd[k].b), blocks[k].b),
                   OddEven(up(odd[k].c), blocks[k].c), OddEven(up(odd[k].d), blocks[k].d)};
  }

 private:
  using Pairs = hn::Repartition<uint64_t, Words>;

  static HWY_INLINE WordVector down(WordVector v) { return hn::Shuffle2301(v); }
  static HWY_INLINE WordVector up(WordVector v) {
    return BitCast(Words(), hn::ShiftLeft<32>(BitCast(Pairs(), v)));
  }

  [[nodiscard]] HWY_INLINE BlockVector mix(const BlockVector& words, uint32_t round) const {
    const Words d;
    const WordVector first = BitCast(d, MulEven(words.a, Set(d, PHILOX_M4x32_0)));
    const WordVector second = BitCast(d, MulEven(words.c, Set(d, PHILOX_M4x32_1)));
    return {Xor3(down(second), words.b, Set(d, keys_[round][0])), second,
            Xor3(down(first), words.d, Set(d, keys_[round][1])), first};
  }
#endif

 private:
  static constexpr uint32_t rounds = 10;
  uint32_t keys_[rounds][2];
};

/// An alias table of `Vectors` vectors, read by permutation; or, with 0, of any size, read by slow gathers.
template <uint32_t Vectors>
class VectorAlias {
 public:
  explicit VectorAlias(const AliasView& alias) : alias_(alias) {
    for (size_t bucket = 0; Vectors > 0 && bucket < alias.buckets(); ++bucket) {
      thresholds_[bucket] = alias.threshold_high[bucket];
      firsts_[bucket] = alias.outcomes[2 * bucket];
      seconds_[bucket] = alias.outcomes[2 * bucket + 1];
    }
  }

  /// The outcomes of high parts. Each lane of `margin` keeps the least XOR of a part with its threshold:
  /// where the two tie, the caller must let an EventReader decide.
  HWY_INLINE WordVector operator()(WordVector high, WordVector& margin) const {
    const Words d;
    const WordVector bucket = high >> Set(d, alias_.shift);
    const WordVector threshold =
        Vectors == 0 ? gather(alias_.threshold_high, bucket) : look_up(thresholds_, bucket);
    margin = Min(margin, high ^ threshold);
    if (Vectors > 0) return IfThenElse(high > threshold, look_up(seconds_, bucket), look_up(firsts_, bucket));
    const WordVector first = bucket + bucket;
    return gather(alias_.outcomes, IfThenElse(high > threshold, first + Set(d, 1), first));
  }

 private:
  static HWY_INLINE WordVector gather(const uint32_t* table, WordVector index) {
    return GatherIndex(Words(), table, BitCast(hn::RebindToSigned<Words>(), index));
  }

  template <uint32_t Count = Vectors>
  static HWY_INLINE WordVector look_up(const uint32_t* table, WordVector index) {
    const Words d;
    if constexpr (Count > 1) {
      constexpr uint32_t half = Count / 2 * word_lanes;
      return IfThenElse(TestBit(index, Set(d, half)), look_up<Count / 2>(table + half, index),
                        look_up<Count / 2>(table, index));
    } else {
      return TableLookupLanes(Load(d, table),
                              IndicesFromVec(d, Vectors == 1 ? index : index & Set(d, word_lanes - 1)));
    }
  }

  static constexpr size_t size = HWY_MAX(Vectors, 1) * word_lanes;
  HWY_ALIGN uint32_t thresholds_[size] = {};
  HWY_ALIGN uint32_t firsts_[size] = {};
  HWY_ALIGN uint32_t seconds_[size] = {};
  AliasView alias_;
};

/// Calls `use` with the VectorAlias that suits a table.
template <class Use>
HWY_INLINE void with_vector_alias(const AliasView& alias, Use use) {
  if constexpr (word_lanes >= 8) {
    if (alias.buckets() <= word_lanes) return use(VectorAlias<1>(alias));
    if (alias.buckets() <= 2 * word_lanes) return use(VectorAlias<2>(alias));
    if (alias.buckets() <= 4 * word_lanes) return use(VectorAlias<4>(alias));
  }
  use(VectorAlias<0>(alias));
}

HWY_INLINE WordVector full_margin() { return Set(Words(), ~0U); }

/// Calls `redraw(lane)` for each lane in which a high part tied with its threshold.
template <class Redraw>
HWY_INLINE void for_ties(WordVector margin, bool short_parts, Redraw redraw) {
  const Words d;
  const auto tied = (short_parts ? hn::ShiftRight<16>(margin) : margin) == Zero(d);
  if (HWY_LIKELY(AllFalse(d, tied))) return;
  uint64_t lanes = 0;
  StoreMaskBits(d, tied, reinterpret_cast<uint8_t*>(&lanes));
  for (; lanes != 0; lanes &= lanes - 1) redraw(uint32_t(__builtin_ctzll(lanes)));
}
