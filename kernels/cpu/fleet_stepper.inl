// A fleet's states and its moves. Included inside a Highway target's namespace, after fleet_codes.inl.

/// A copy of the fleet's states in lanes of 16 bits, which goes back when it ends.
class ShortStates {
 public:
  /// Scratch, which is a copy of nothing.
  ShortStates() = default;
  /// It has `empty` more columns after the states' own.
  ShortStates(Length* states, uint32_t columns, uint32_t empty = 0)
      : states_(states), size_(columns * fleet_size) {
    std::fill_n(lengths_ + size_, empty * fleet_size, 0);
    for (size_t entry = 0; entry < size_; ++entry) lengths_[entry] = Short(states[entry]);
  }
  ShortStates(const ShortStates&) = delete;
  ~ShortStates() {
    for (size_t entry = 0; entry < size_; ++entry) states_[entry] = lengths_[entry];
  }

  Short* at(uint32_t column, uint32_t lane) { return lengths_ + column * fleet_size + lane; }

 private:
  alignas(64) Short lengths_[FleetCode::max_columns * fleet_size];
  Length* states_ = nullptr;
  size_t size_ = 0;
};

/// Applies vectors of codes. It finds each lane's queues by comparing with every column, which beats a
/// gather and a scatter. A number of `Columns` other than 0 lets the lengths stay in registers.
template <uint32_t Columns>
class Stepper {
  static constexpr uint32_t most = Columns != 0 ? Columns : FleetCode::max_columns;

 public:
  struct Lengths {
    ShortVector of[most];
  };

  HWY_INLINE explicit Stepper(const FleetView& fleet) : columns_(fleet.columns), code_(columns()) {
    const Shorts d;
    for (uint32_t column = 0; column < columns(); ++column) {
      sources_[column] = Set(d, column << 1);
      targets_[column] = Set(d, column << code_.to_shift);
      places_[column] = Set(d, fleet.places[column]);
    }
  }

  HWY_INLINE void load(ShortStates& states, uint32_t lane, Lengths& x) const {
    for (uint32_t column = 0; column < columns(); ++column)
      x.of[column] = Load(Shorts(), states.at(column, lane));
  }
  HWY_INLINE void store(const Lengths& x, ShortStates& states, uint32_t lane) const {
    for (uint32_t column = 0; column < columns(); ++column)
      Store(x.of[column], Shorts(), states.at(column, lane));
  }

  /// Returns 1 in the lanes where the source lost a customer. Those where `active` is 0 do nothing; it is
  /// otherwise 1. `offers` counts by column those who entered, and in its high byte those who were lost.
  template <bool Counts = false>
  HWY_INLINE ShortVector take(ShortVector code, ShortVector active, Lengths& x,
                              Lengths* offers = nullptr) const {
    const Shorts d;
    const ShortVector from = code & Set(d, (1U << code_.to_shift) - 2);
    const ShortVector to = code & Set(d, (1U << code_.rank_shift) - (1U << code_.to_shift));
    ShortVector here = Zero(d);
    ShortVector room = active;
    for (uint32_t column = 0; column < columns(); ++column) {
      here = IfThenElse(from == sources_[column], x.of[column], here);
      room = IfThenElse(to == targets_[column], places_[column] - x.of[column], room);
    }
    const ShortVector lacking = SaturatedSub(ShiftRightSame(code, int(code_.rank_shift)), here);
    const ShortVector serving = SaturatedSub(active, lacking);
    const ShortVector given = Min(serving, room);
    const ShortVector taken = given | (serving & code);
    const ShortVector offered = given | hn::ShiftLeft<8>(taken - given);
    for (uint32_t column = 0; column < columns(); ++column) {
      const ShortVector left = IfThenElse(from == sources_[column], x.of[column] - taken, x.of[column]);
      const auto targeted = to == targets_[column];
      x.of[column] = IfThenElse(targeted, left + given, left);
      if constexpr (Counts) offers->of[column] = add_where(targeted, offers->of[column], offered);
    }
    return taken;
  }

  HWY_INLINE void count_full(const Lengths& x, Lengths& times) const {
    for (uint32_t column = 0; column < columns(); ++column)
      times.of[column] = add_where(x.of[column] == places_[column], times.of[column], Set(Shorts(), 1));
  }

  [[nodiscard]] HWY_INLINE uint32_t columns() const { return Columns != 0 ? Columns : columns_; }

 private:
  /// Only AVX-512 adds under a mask; elsewhere a blend costs more than an AND.
  static HWY_INLINE ShortVector add_where(hn::Mask<Shorts> mask, ShortVector sum, ShortVector more) {
    return short_lanes == 32 ? IfThenElse(mask, sum + more, sum) : sum + IfThenElseZero(mask, more);
  }

  uint32_t columns_;
  FleetCode code_;
  ShortVector sources_[most];
  ShortVector targets_[most];
  ShortVector places_[most];
};
