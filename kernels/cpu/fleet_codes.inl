// A fleet's events, drawn on vectors. Included inside a Highway target's namespace, after random.inl.

using Shorts = hn::ScalableTag<Short>;
using ShortVector = hn::Vec<Shorts>;

constexpr uint32_t short_lanes = hn::MaxLanes(Shorts());

/// The fleet's events for 32 times. If they are `Ruled`, each has a second code: see FleetRules.
template <bool Ruled = false>
class Codes {
 public:
  static constexpr uint32_t times = 32;

  Codes(const AliasView& alias, const FleetStreams& streams)
      : alias_(alias), streams_(streams), philox_(streams.seed) {
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      index_low_[lane] = uint32_t(streams.index[lane]);
      index_high_[lane] = uint32_t(streams.index[lane] >> 32);
    }
    with_vector_alias(alias, [this](const auto& pick) { draw_ = [this, pick] { draw(pick); }; });
  }

  /// Draws the 32 that hold `time`, unless it has them. Returns whether it did.
  HWY_INLINE bool cover(uint64_t time) {
    if (time / times == group_) return false;
    group_ = time / times;
    draw_();
    return true;
  }

  [[nodiscard]] HWY_INLINE ShortVector at(uint64_t time, uint32_t lane) const {
    return Load(Shorts(), &codes_[time % times][lane]);
  }

  [[nodiscard]] HWY_INLINE ShortVector rule_at(uint64_t time, uint32_t lane) const {
    return Load(Shorts(), &codes_[times + time % times][lane]);
  }

  /// The top 16 bits of the events' extra words, for the times that it covers.
  HWY_NOINLINE void draw_lots(Short (&lots)[times][fleet_size]) const {
    const Words d;
    const hn::Rebind<Short, Words> narrow;
    for (uint32_t lane = 0; lane < fleet_size; lane += word_lanes) {
      for (uint32_t time = 0; time < times; time += 2) {
        const uint64_t number = (group_ * times + time) / 2;
        BlockVector drawn[] = {{Set(d, uint32_t(number)), Set(d, streams_.of(0).channel(number, Part::extra)),
                                Load(d, index_low_ + lane), Load(d, index_high_ + lane)}};
        philox_(drawn);
        Store(narrowed(hn::ShiftRight<16>(drawn[0].a)), narrow, &lots[time][lane]);
        Store(narrowed(hn::ShiftRight<16>(drawn[0].c)), narrow, &lots[time + 1][lane]);
      }
    }
  }

 private:
  static HWY_INLINE auto narrowed(WordVector words) {
    return DemoteTo(hn::Rebind<Short, Words>(), BitCast(hn::RebindToSigned<Words>(), words));
  }

  template <class Pick>
  HWY_NOINLINE __attribute__((flatten)) void draw(const Pick& pick) {
    const Words d;
    const bool short_parts = alias_.takes_short_parts(streams_.of(0));
    constexpr uint32_t together = word_lanes == 16 ? 2 : 1;  // Only AVX-512 has the registers.
    const uint32_t blocks = times / (short_parts ? 8 : 4);
    for (uint32_t lane = 0; lane < fleet_size; lane += word_lanes) {
      WordVector margin = full_margin();
      Short* place = &codes_[0][lane];
      const auto store = [&](WordVector high) HWY_ATTR {
        const hn::Rebind<Short, Words> narrow;
        const WordVector outcome = pick(high, margin);
        Store(narrowed(Ruled ? outcome & Set(d, 0xFFFF) : outcome), narrow, place);
        if (Ruled) Store(narrowed(hn::ShiftRight<16>(outcome)), narrow, place + times * fleet_size);
        place += fleet_size;
      };
      for (uint64_t number = group_ * blocks, last = number + blocks; number < last; number += together) {
        BlockVector drawn[together];
        for (uint32_t k = 0; k < together; ++k)
          drawn[k] = {Set(d, uint32_t(number + k)), Set(d, streams_.of(0).channel(number, Part::high)),
                      Load(d, index_low_ + lane), Load(d, index_high_ + lane)};
        philox_(drawn);
#pragma GCC unroll 2
        for (const BlockVector& high : drawn) {
          const WordVector words[] = {high.a, high.b, high.c, high.d};
#pragma GCC unroll 4
          for (const WordVector word : words) store(word);
          if (!short_parts) continue;
#pragma GCC unroll 4
          for (const WordVector word : words) store(hn::ShiftLeft<16>(word));
        }
      }
      for_ties(margin, short_parts, [&](uint32_t tied) { draw_singly(lane + tied); });
    }
  }

  HWY_NOINLINE void draw_singly(uint32_t lane) {
    EventReader reader(alias_, streams_.of(lane));
    for (uint32_t step = 0; step < times; ++step) {
      const uint32_t outcome = reader(group_ * times + step);
      codes_[step][lane] = Short(outcome);
      if constexpr (Ruled) codes_[times + step][lane] = Short(outcome >> 16);
    }
  }

  alignas(64) Short codes_[Ruled ? 2 * times : times][fleet_size];
  alignas(64) uint32_t index_low_[fleet_size];
  alignas(64) uint32_t index_high_[fleet_size];
  AliasView alias_;
  const FleetStreams& streams_;
  VectorPhilox philox_;
  std::function<void()> draw_;
  uint64_t group_ = end_of_time;
};
