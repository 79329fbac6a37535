// Windows whose events are not all moves. Included inside a Highway target's namespace, after
// fleet_stepper.inl.

/// The rules of kernels/common/rules/. Each router and contested server makes its pick in every lane, and the
/// lanes whose event is its own then have a plain move.
class RuledEvents {
  using Lengths = Stepper<0>::Lengths;

 public:
  /// A queue can lose two customers in a step.
  static constexpr uint64_t longest_stretch = 160;

  RuledEvents(const FleetView& fleet, const FleetStreams& streams)
      : rules_(*fleet.rules),
        places_(fleet.places),
        code_(fleet.columns),
        streams_(streams),
        codes_(fleet.alias, streams) {}

  HWY_INLINE void cover(uint64_t time) {
    if (codes_.cover(time) && rules_.has_lotteries) codes_.draw_lots(lots_);
  }

  HWY_INLINE void take(const Stepper<0>& step, uint64_t time, uint32_t lane, Lengths& x,
                       Lengths& offers) const {
    const Shorts d;
    const ShortVector rule = codes_.rule_at(time, lane);
    ShortVector code = codes_.at(time, lane);
    ShortVector active = Set(d, 1);
    if (rules_.contest_count > 0) code = contested(rule, code, time, lane, x);
    for (uint32_t router = rules_.contest_count; router < rules_.picker_count; ++router)
      route(router, rule, x, code, active);
    const ShortVector taken = step.take<true>(code, active, x, &offers);
    for (uint32_t column = 0; rules_.has_negatives && column < step.columns(); ++column)
      x.of[column] = SaturatedSub(x.of[column], IfThenElseZero(rule == Set(d, 1 + column), taken));
  }

 private:
  [[nodiscard]] HWY_INLINE std::span<const uint32_t> options_of(const Picker& picker) const {
    return {rules_.options + picker.first_option, picker.options};
  }

  HWY_INLINE void route(uint32_t number, ShortVector rule, const Lengths& x, ShortVector& code,
                        ShortVector& active) const {
    const Shorts d;
    const Picker picker = rules_.pickers[number];
    const ShortVector from = hn::ShiftRight<1>(code & Set(d, (1U << code_.to_shift) - 2));
    ShortVector best = Set(d, picker.overflow);
    ShortVector least = Set(d, Short(~0U));
    // Backward, so that the first wins a tie.
    for (uint32_t option = picker.options; option-- > 0;) {
      const uint32_t queue = options_of(picker)[option];
      const ShortVector length = x.of[queue] + VecFromMask(d, from == Set(d, queue));
      const auto worse = Or(SaturatedSub(Set(d, places_[queue]), length) == Zero(d), length > least);
      best = IfThenElse(worse, best, Set(d, queue));
      if (picker.kind == EventKind::shortest) least = IfThenElse(worse, least, length);
    }
    const auto is_own = rule == Set(d, FleetRules::first_picker + number);
    code = code | IfThenElseZero(is_own, ShiftLeftSame(best, int(code_.to_shift)));
    active = IfThenZeroElse(And(is_own, best == from), active);
  }

  [[nodiscard]] HWY_INLINE ShortVector contested(ShortVector rule, ShortVector code, uint64_t time,
                                                 uint32_t lane, const Lengths& x) const {
    const Shorts d;
    ShortVector entry = Zero(d);
    for (uint32_t number = 0; number < rules_.contest_count; ++number)
      entry = IfThenElse(rule == Set(d, FleetRules::first_picker + number),
                         code + served(rules_.pickers[number], time, lane, x), entry);
    return IfThenElse(entry == Zero(d), code, gather(rules_.moves, entry));
  }

  /// The option that a server picks, or their number if nobody is there.
  [[nodiscard]] HWY_INLINE ShortVector served(const Picker& picker, uint64_t time, uint32_t lane,
                                              const Lengths& x) const {
    const Shorts d;
    ShortVector most = Set(d, 1);
    if (picker.kind == EventKind::longest)
      for (const uint32_t column : options_of(picker)) most = Max(most, x.of[column]);
    const auto tickets = [&](uint32_t column) HWY_ATTR {
      return picker.kind == EventKind::longest ? IfThenElseZero(x.of[column] == most, Set(d, 1))
                                               : x.of[column];
    };
    ShortVector winner = Zero(d);
    if (picker.kind != EventKind::priority) {
      ShortVector total = Zero(d);
      for (const uint32_t column : options_of(picker)) total += tickets(column);
      winner = lottery(total, time, lane);
    }
    ShortVector passed = Zero(d);
    ShortVector sum = Zero(d);
    for (const uint32_t column : options_of(picker)) {
      sum += tickets(column);
      passed -= VecFromMask(d, SaturatedSub(sum, winner) == Zero(d));
    }
    return passed;
  }

  /// A word's top bits settle its winner, unless the rest could carry into it.
  [[nodiscard]] HWY_INLINE ShortVector lottery(ShortVector total, uint64_t time, uint32_t lane) const {
    const Shorts d;
    const ShortVector lot = Load(d, &lots_[time % Codes<>::times][lane]);
    if (HWY_LIKELY(AllFalse(d, SaturatedAdd(lot * total, total) == Set(d, Short(~0U)))))
      return MulHigh(lot, total);
    HWY_ALIGN Short values[short_lanes];
    Store(total, d, values);
    for (uint32_t next = 0; next < short_lanes; ++next)
      values[next] = Short(streams_.of(lane + next).below(values[next], time));
    return Load(d, values);
  }

  static HWY_INLINE ShortVector gather(const uint32_t* table, ShortVector index) {
#if HWY_TARGET == HWY_SCALAR
    return Set(Shorts(), Short(table[GetLane(index)]));
#else
    const Words d;
    const auto look_up = [&](WordVector at) HWY_ATTR {
      return GatherIndex(d, table, BitCast(hn::RebindToSigned<Words>(), at));
    };
    const WordVector pairs = BitCast(d, index);
    return BitCast(Shorts(),
                   look_up(pairs & Set(d, 0xFFFF)) | hn::ShiftLeft<16>(look_up(hn::ShiftRight<16>(pairs))));
#endif
  }

  FleetRules rules_;
  const Short* places_;
  FleetCode code_;
  const FleetStreams& streams_;
  Codes<true> codes_;
  alignas(64) Short lots_[Codes<>::times][fleet_size] = {};
};
