// A fleet's moves, as a byte for each of their parts. Included inside a Highway target's namespace, after
// fleet_codes.inl.

using Bytes = hn::CappedTag<uint8_t, fleet_size>;
using ByteVector = hn::Vec<Bytes>;

constexpr uint32_t byte_lanes = hn::MaxLanes(Bytes());

class ByteEvents {
 public:
  static constexpr uint32_t times = Codes<>::times;
  /// In `from`: that the move drops a customer who finds no room.
  static constexpr uint8_t drops = 0x80;

  ByteEvents(const FleetView& fleet, const FleetStreams& streams)
      : alias_(fleet.alias), code_(fleet.columns), streams_(streams), philox_(streams.seed) {
    if (!tabulate()) codes_.emplace(fleet.alias, streams);
  }

  /// Draws the 32 that hold `time`, unless it has them.
  HWY_INLINE void cover(uint64_t time) {
    if (time / times == group_) return;
    group_ = time / times;
    if (codes_) return take_codes();
#if HWY_TARGET != HWY_SCALAR && HWY_MAX_BYTES <= 32
    if (alias_.buckets() <= table_size) return draw<1>();
    alias_.buckets() <= 2 * table_size ? draw<2>() : draw<4>();
#endif
  }

  /// [time][lane]
  alignas(64) uint8_t from[times][fleet_size];
  alignas(64) uint8_t to[times][fleet_size];
  alignas(64) uint8_t rank[times][fleet_size];

 private:
  static constexpr uint32_t table_size = 16;
  static constexpr uint32_t most_buckets = 64;
  enum Table : uint8_t { threshold_upper, threshold_lower, others, sources, targets, ranks, table_count };

  HWY_INLINE void split(Short code, uint8_t& source, uint8_t& target, uint8_t& needed) const {
    source = uint8_t(code << 7 | (code & ((1U << code_.to_shift) - 1)) >> 1);
    target = uint8_t((code & ((1U << code_.rank_shift) - 1)) >> code_.to_shift);
    needed = uint8_t(code >> code_.rank_shift);
  }

  HWY_NOINLINE void take_codes() {
    codes_->cover(group_ * times);
    const Shorts d;
    const hn::Rebind<uint8_t, Shorts> narrow;
    const auto store = [&](ShortVector part, uint8_t* place) HWY_ATTR {
      StoreU(DemoteTo(narrow, BitCast(hn::RebindToSigned<Shorts>(), part & Set(d, 0xFF))), narrow, place);
    };
    for (uint32_t time = 0; time < times; ++time) {
      for (uint32_t lane = 0; lane < fleet_size; lane += short_lanes) {
        const ShortVector code = codes_->at(time, lane);
        store(
            hn::ShiftLeft<7>(code & Set(d, 1)) | hn::ShiftRight<1>(code & Set(d, (1U << code_.to_shift) - 1)),
            &from[time][lane]);
        store(ShiftRightSame(code & Set(d, (1U << code_.rank_shift) - 1), int(code_.to_shift)),
              &to[time][lane]);
        store(ShiftRightSame(code, int(code_.rank_shift)), &rank[time][lane]);
      }
    }
  }

  /// Gathers are slow, but a shuffle reads a table of 16 bytes. AVX-512 has permutations that are wide enough
  /// for Codes. Returns whether there are such tables, in which an event goes by the bucket that has it
  /// first.
  bool tabulate() {
    if (HWY_TARGET == HWY_SCALAR || HWY_MAX_BYTES > 32 || !alias_.takes_short_parts(streams_.of(0)))
      return false;
    for (uint32_t bucket = 0; bucket < alias_.buckets(); ++bucket) {
      uint32_t other = 0;
      while (other < alias_.buckets() && alias_.outcomes[2 * other] != alias_.outcomes[2 * bucket + 1])
        ++other;
      if (other == alias_.buckets()) return false;
      tables_[others][bucket] = other;
      tables_[threshold_upper][bucket] = alias_.threshold_high[bucket] >> 24;
      tables_[threshold_lower][bucket] = uint8_t(alias_.threshold_high[bucket] >> 16);
      split(alias_.outcomes[2 * bucket], tables_[sources][bucket], tables_[targets][bucket],
            tables_[ranks][bucket]);
    }
    // A vector of words has every fourth replica, so that four of them interleave into bytes.
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      const uint32_t place = lane / byte_lanes * byte_lanes + lane % 4 * word_lanes + lane % byte_lanes / 4;
      index_low_[place] = uint32_t(streams_.index[lane]);
      index_high_[place] = uint32_t(streams_.index[lane] >> 32);
    }
    return true;
  }

#if HWY_TARGET != HWY_SCALAR && HWY_MAX_BYTES <= 32
  template <uint32_t Parts>
  HWY_NOINLINE __attribute__((flatten)) void draw() {
    const Words d;
    for (uint32_t lane = 0; lane < fleet_size; lane += byte_lanes) {
      for (uint32_t time = 0; time < times; time += 8) {
        const uint64_t number = (group_ * times + time) / 8;
        ShortVector words[4][4];  // [word of a block][replica % 4]
#pragma GCC unroll 1
        for (uint32_t quarter = 0; quarter < 4; ++quarter) {
          const uint32_t place = lane + quarter * word_lanes;
          BlockVector drawn[] = {{Set(d, uint32_t(number)),
                                  Set(d, streams_.of(0).channel(number, Part::high)),
                                  Load(d, index_low_ + place), Load(d, index_high_ + place)}};
          philox_(drawn);
          words[0][quarter] = BitCast(Shorts(), drawn[0].a);
          words[1][quarter] = BitCast(Shorts(), drawn[0].b);
          words[2][quarter] = BitCast(Shorts(), drawn[0].c);
          words[3][quarter] = BitCast(Shorts(), drawn[0].d);
        }
        const auto up = [&](ShortVector v)
                            HWY_ATTR { return BitCast(Shorts(), hn::ShiftLeft<16>(BitCast(d, v))); };
        const auto down = [&](ShortVector v)
                              HWY_ATTR { return BitCast(Shorts(), hn::ShiftRight<16>(BitCast(d, v))); };
#pragma GCC unroll 1
        for (uint32_t word = 0; word < 4; ++word) {
          const ShortVector* own = words[word];
          pick<Parts>(OddEven(own[2], down(own[0])), OddEven(own[3], down(own[1])), time + word, lane);
          pick<Parts>(OddEven(up(own[2]), own[0]), OddEven(up(own[3]), own[1]), time + 4 + word, lane);
        }
      }
    }
  }

  /// From the short parts of the even and the odd replicas.
  template <uint32_t Parts>
  HWY_INLINE void pick(ShortVector even, ShortVector odd, uint32_t time, uint32_t lane) {
    const Bytes d;
    const ShortVector upper_byte = Set(Shorts(), 0xFF00);
    const ByteVector upper = BitCast(d, hn::ShiftRight<8>(even) | (odd & upper_byte));
    const ByteVector lower = BitCast(d, AndNot(upper_byte, even) | hn::ShiftLeft<8>(odd));
    const ByteVector bucket = ShiftRightSame(upper, int(alias_.shift - 24));
    const ByteVector high = look_up<Parts>(threshold_upper, bucket);
    const ByteVector low = look_up<Parts>(threshold_lower, bucket);
    const auto is_close = upper == high;
    const ByteVector excess = SaturatedSub(upper, high) | IfThenElseZero(is_close, SaturatedSub(lower, low));
    const ByteVector event = IfThenElse(excess == Zero(d), bucket, look_up<Parts>(others, bucket));
    Store(look_up<Parts>(sources, event), d, &from[time][lane]);
    Store(look_up<Parts>(targets, event), d, &to[time][lane]);
    Store(look_up<Parts>(ranks, event), d, &rank[time][lane]);
    const auto tied = And(is_close, lower == low);
    if (HWY_LIKELY(AllFalse(d, tied))) return;
    uint64_t lanes = 0;
    StoreMaskBits(d, tied, reinterpret_cast<uint8_t*>(&lanes));
    for (; lanes != 0; lanes &= lanes - 1) draw_singly(time, lane + __builtin_ctzll(lanes));
  }

  template <uint32_t Parts>
  [[nodiscard]] HWY_INLINE ByteVector look_up(Table table, ByteVector index) const {
    const Bytes d;
    if (Parts == 1) return TableLookupBytes(LoadDup128(d, tables_[table]), index);
    ByteVector found = Zero(d);
#pragma GCC unroll 4
    for (uint32_t first = 0; first < Parts * table_size; first += table_size) {
      // The top bit is set outside this part. Only x86 ignores the three below it.
      ByteVector within = SaturatedAdd(index ^ Set(d, first), Set(d, 0x80 - table_size));
      if (!HWY_ARCH_X86 || HWY_TARGET == HWY_EMU128) within = within & Set(d, 0x80 + table_size - 1);
      found = found | TableLookupBytesOr0(LoadDup128(d, tables_[table] + first), within);
    }
    return found;
  }

  HWY_NOINLINE void draw_singly(uint32_t time, uint32_t lane) {
    split(EventReader(alias_, streams_.of(lane))(group_ * times + time), from[time][lane], to[time][lane],
          rank[time][lane]);
  }
#endif

  alignas(64) uint8_t tables_[table_count][most_buckets] = {};
  alignas(64) uint32_t index_low_[fleet_size];
  alignas(64) uint32_t index_high_[fleet_size];
  AliasView alias_;
  FleetCode code_;
  const FleetStreams& streams_;
  VectorPhilox philox_;
  std::optional<Codes<>> codes_;
  uint64_t group_ = end_of_time;
};
