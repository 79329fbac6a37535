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
  HWY_INLINE BlockVector operator()(const BlockVector& counter) const {
    const Words d;
    const philox4x32_ctr_t words = {
        {GetLane(counter.a), GetLane(counter.b), GetLane(counter.c), GetLane(counter.d)}};
    const philox4x32_ctr_t result = philox4x32_R(rounds, words, {{keys_[0][0], keys_[0][1]}});
    return {Set(d, result.v[0]), Set(d, result.v[1]), Set(d, result.v[2]), Set(d, result.v[3])};
  }
#else
  // The multiplier reads only even lanes, so the odd lanes' counters run in vectors of their own.
  HWY_INLINE BlockVector operator()(const BlockVector& counter) const {
    BlockVector even = counter;
    BlockVector odd = {down(counter.a), down(counter.b), down(counter.c), down(counter.d)};
#pragma GCC unroll 10
    for (uint32_t round = 0; round < rounds; ++round) {
      even = mix(even, round);
      odd = mix(odd, round);
    }
    return {OddEven(up(odd.a), even.a), OddEven(up(odd.b), even.b), OddEven(up(odd.c), even.c),
            OddEven(up(odd.d), even.d)};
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

/// A table of words, read by permutation while it fits four vectors, since gathers are slow.
class Lookup {
 public:
  Lookup(const uint32_t* table, size_t size) : table_(table), size_(size) {
    if (!gathers() && table != nullptr) std::memcpy(head_, table, size * sizeof(uint32_t));
  }

  HWY_INLINE WordVector operator()(WordVector index) const {
    const Words d;
    if (gathers()) return GatherIndex(d, table_, BitCast(hn::RebindToSigned<Words>(), index));
    const auto lanes = IndicesFromVec(d, index & Set(d, word_lanes - 1));
    const auto part = [&](size_t number)
                          HWY_ATTR { return TableLookupLanes(Load(d, head_ + number * word_lanes), lanes); };
    if (size_ <= word_lanes) return part(0);
    const auto odd = TestBit(index, Set(d, word_lanes));
    const WordVector low = IfThenElse(odd, part(1), part(0));
    if (size_ <= 2 * word_lanes) return low;
    return IfThenElse(TestBit(index, Set(d, 2 * word_lanes)), IfThenElse(odd, part(3), part(2)), low);
  }

 private:
  [[nodiscard]] bool gathers() const { return word_lanes < 8 || size_ > 4 * word_lanes; }

  HWY_ALIGN uint32_t head_[4 * word_lanes] = {};
  const uint32_t* table_;
  size_t size_;
};

class VectorAlias {
 public:
  explicit VectorAlias(const AliasView& alias)
      : thresholds_(alias.threshold_high, alias.buckets()),
        outcomes_(alias.outcomes, 2 * size_t{alias.buckets()}),
        shift_(Set(Words(), alias.shift)) {}

  /// The outcomes of high halves. A lane of `margin` falls to zero where one meets its threshold; the
  /// caller must then let AliasView::pick read the low half.
  HWY_INLINE WordVector operator()(WordVector high, WordVector& margin) const {
    const WordVector bucket = high >> shift_;
    const WordVector threshold = thresholds_(bucket);
    margin = Min(margin, high ^ threshold);
    const WordVector first = bucket + bucket;
    return outcomes_(IfThenElse(high > threshold, first + Set(Words(), 1), first));
  }

  static HWY_INLINE WordVector full_margin() { return Set(Words(), ~0U); }
  static HWY_INLINE bool settled(WordVector margin) { return AllFalse(Words(), margin == Zero(Words())); }

 private:
  Lookup thresholds_;
  Lookup outcomes_;
  WordVector shift_;
};
