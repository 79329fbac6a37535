// The gap-free diagrams of Bouillard, Bušić and Rovetta, "Clones: CLOsed queueing Networks Exact
// Sampling". A row is an interval of levels, so a step costs O(KM). The step has the shape of the one
// in diagram.inl, and ends by filling gaps. Lanes are as in bit_columns.inl, but signed, with
//   min, max, select(mask, a, b), least(v) and bits(mask), which has bit l set for lane l.
//
// An interval is kept as (low, -high), so that a hull is two minima and an overlap two maxima.
// A column's arcs are connected, which makes every set of levels in the step an interval too.

template <class Lanes>
class GapFreeDiagram {
  using Vector = typename Lanes::Vector;
  static constexpr int32_t width = Lanes::width;
  static constexpr int32_t far = 1 << 28;  // Both ends of an empty interval, give or take a level.

  struct Interval {
    int32_t low;
    int32_t negated_high;
  };

  /// A vector of rows.
  struct Rows {
    Vector low;
    Vector negated_high;

    static EXACTQ_LANES Rows all(Interval levels) {
      return {Lanes::splat(levels.low), Lanes::splat(levels.negated_high)};
    }
    static EXACTQ_LANES Rows none() { return all({far, far}); }

    template <class Mask>
    [[nodiscard]] EXACTQ_LANES Rows where(Mask mask) const {
      return {Lanes::select(mask, low, Lanes::splat(far)),
              Lanes::select(mask, negated_high, Lanes::splat(far))};
    }
    [[nodiscard]] EXACTQ_LANES Rows hull(const Rows& other) const {
      return {Lanes::min(low, other.low), Lanes::min(negated_high, other.negated_high)};
    }
    [[nodiscard]] EXACTQ_LANES Rows within(const Rows& other) const {
      const Rows both = {Lanes::max(low, other.low), Lanes::max(negated_high, other.negated_high)};
      return both.where(both.low + both.negated_high < Lanes::splat(1));
    }
    [[nodiscard]] EXACTQ_LANES Rows raised(Vector by) const { return {low + by, negated_high - by}; }
    [[nodiscard]] EXACTQ_LANES Rows lowered(Vector by) const { return {low - by, negated_high + by}; }
    [[nodiscard]] EXACTQ_LANES Interval span() const {
      return {Lanes::least(low), Lanes::least(negated_high)};
    }
  };

  struct Column {
    int32_t* low;
    int32_t* negated_high;
    int32_t first;
    int32_t last;

    [[nodiscard]] EXACTQ_LANES Rows load(int32_t value) const {
      return {Lanes::load(low + value), Lanes::load(negated_high + value)};
    }
    EXACTQ_LANES void store(const Rows& rows, int32_t value) const {
      Lanes::store(rows.low, low + value);
      Lanes::store(rows.negated_high, negated_high + value);
    }
  };

  struct Reach {
    Interval passed;
    Interval failed;
  };

  /// Values pass if `sign * value < bound`.
  struct Test {
    int32_t sign;
    int32_t bound;

    EXACTQ_LANES auto passes(int32_t value) const {
      return sign > 0 ? Lanes::iota(value) < Lanes::splat(bound) : Lanes::splat(-bound) < Lanes::iota(value);
    }
    EXACTQ_LANES auto fails(int32_t value) const { return Test{-sign, 1 - bound}.passes(value); }
  };

 public:
  using View = DiagramView;

  EXACTQ_LANES GapFreeDiagram(const ChainView& /*chain*/, const View& view, std::byte* memory)
      : view_(view), cells_(reinterpret_cast<int32_t*>(memory)) {}

  EXACTQ_LANES void reset() const {
    for (uint32_t cell = 0; cell < view_.cells; cell += width) Lanes::store(Lanes::splat(far), cells_ + cell);
    Lanes::sync();
    const int32_t customers = view_.customers;
    for (uint32_t index = 0; index < view_.column_count; ++index) {
      const DiagramColumn& layout = view_.columns[index];
      const LiveValues values = {greater(0, customers - layout.before - layout.after),
                                 int32_t(layout.capacity)};
      const Column arcs = column(index, values);
      Lanes::each(values.low, values.high + 1, [&](int32_t value) {
        arcs.low[value] = greater(0, customers - value - layout.after);
        arcs.negated_high[value] = -lesser(layout.before, customers - value);
      });
      Lanes::put(live(index), values);
    }
    Lanes::sync();
  }

  EXACTQ_LANES void step(const Event& event, const Stream& /*stream*/, uint64_t /*time*/) const {
    const uint32_t source = view_.position[event.from];
    const uint32_t target = view_.position[event.to];
    const Test serving = {-1, 1 - int32_t(event.rank)};
    const Test room = {1, int32_t(event.limit) + 1};
    if (source < target) {
      transfer<-1>(source, serving, target, room);
    } else {
      transfer<+1>(target, room, source, serving);
    }
  }

  EXACTQ_LANES bool collapsed(Length* state) const {
    for (uint32_t index = 0; index < view_.column_count; ++index)
      if (live(index)->low != live(index)->high) return false;
    Lanes::each(0, view_.column_count,
                [&](int32_t index) { state[view_.columns[index].queue] = live(index)->low; });
    return true;
  }

 private:
  [[nodiscard]] EXACTQ_LANES LiveValues* live(uint32_t index) const {
    return reinterpret_cast<LiveValues*>(cells_ + view_.live) + index;
  }
  [[nodiscard]] EXACTQ_LANES Reach* from_left(uint32_t index) const {
    return reinterpret_cast<Reach*>(cells_ + view_.level_sets) + index;
  }
  [[nodiscard]] EXACTQ_LANES Column column(uint32_t index, LiveValues values) const {
    int32_t* low = cells_ + view_.columns[index].offset;
    return {low, low + view_.columns[index].rows, values.low & -width, (values.high | (width - 1)) + 1};
  }

  /// The spans of two sets of arcs, chosen from each vector of a column's rows.
  template <class Passed, class Failed>
  EXACTQ_LANES Reach spans(uint32_t index, Passed passed, Failed failed) const {
    const Column arcs = column(index, *live(index));
    Rows passing = Rows::none();
    Rows failing = Rows::none();
    for (int32_t value = arcs.first; value < arcs.last; value += width) {
      const Rows rows = arcs.load(value);
      passing = passing.hull(passed(rows, value));
      failing = failing.hull(failed(rows, value));
    }
    return {passing.span(), failing.span()};
  }

  template <int Lift>
  EXACTQ_LANES void transfer(uint32_t left, Test left_test, uint32_t right, Test right_test) const {
    Reach forward = spans(
        left,
        [&](Rows rows, int32_t value) {
          return rows.raised(Lanes::iota(value)).where(left_test.passes(value));
        },
        [&](Rows rows, int32_t value) {
          return rows.raised(Lanes::iota(value)).where(left_test.fails(value));
        });
    Reach backward = spans(
        right, [&](Rows rows, int32_t value) { return rows.where(right_test.passes(value)); },
        [&](Rows rows, int32_t value) { return rows.where(right_test.fails(value)); });
    for (uint32_t index = left + 1; index < right; ++index) {
      Lanes::put(from_left(index), forward);
      forward = spans(
          index,
          [&](Rows rows, int32_t value) {
            return rows.within(Rows::all(forward.passed)).raised(Lanes::iota(value));
          },
          [&](Rows rows, int32_t value) {
            return rows.within(Rows::all(forward.failed)).raised(Lanes::iota(value));
          });
    }
    Lanes::sync();
    for (uint32_t index = right - 1; index > left; --index) backward = update_between<Lift>(index, backward);
    update_end<Lift, -Lift>(right, right_test, forward);
    update_end<0, Lift>(left, left_test, backward);
    for (uint32_t index = left; index <= right; ++index) fill_gaps(index);
    Lanes::sync();
  }

  template <int Lift>
  [[nodiscard]] EXACTQ_LANES Reach update_between(uint32_t index, const Reach& right) const {
    const Column arcs = column(index, *live(index));
    const Reach left = *from_left(index);
    Rows passed = Rows::none();
    Rows failed = Rows::none();
    for (int32_t value = arcs.first; value < arcs.last; value += width) {
      const Rows rows = arcs.load(value);
      const Rows passing = rows.within(Rows::all(right.passed).lowered(Lanes::iota(value)));
      const Rows failing = rows.within(Rows::all(right.failed).lowered(Lanes::iota(value)));
      passed = passed.hull(passing);
      failed = failed.hull(failing);
      const Rows moved = passing.within(Rows::all(left.passed)).raised(Lanes::splat(Lift));
      arcs.store(failing.hull(rows.within(Rows::all(left.failed))).hull(moved), value);
    }
    return {passed.span(), failed.span()};
  }

  /// Moving arcs change level by `Lift` and value by `Gain`. The left column, whose levels stay, meets
  /// the `other` end's reach with its arcs' ends, and the right column with their starts.
  template <int Lift, int Gain>
  EXACTQ_LANES void update_end(uint32_t index, Test test, const Reach& other) const {
    LiveValues values = *live(index);
    if (Gain < 0) values.low = greater(0, values.low - 1);
    if (Gain > 0) values.high = lesser(int32_t(view_.columns[index].capacity), values.high + 1);
    const Column arcs = column(index, values);
    const Column moving = {cells_ + view_.scratch, cells_ + view_.scratch + view_.scratch_stride, 0, 0};
    for (int32_t value = arcs.first; value < arcs.last; value += width) {
      const Rows rows = arcs.load(value);
      const Vector rise = Lift == 0 ? Lanes::iota(value) : Lanes::splat(0);
      moving.store(rows.within(Rows::all(other.passed).lowered(rise)).where(test.passes(value)), value);
      arcs.store(rows.within(Rows::all(other.failed).lowered(rise)).hull(rows.where(test.fails(value))),
                 value);
    }
    const int32_t edge = Gain > 0 ? arcs.first - 1 : arcs.last;
    Lanes::put(moving.low + edge, int32_t{far});
    Lanes::put(moving.negated_high + edge, int32_t{far});
    Lanes::sync();
    for (int32_t value = arcs.first; value < arcs.last; value += width)
      arcs.store(arcs.load(value).hull(moving.load(value - Gain).raised(Lanes::splat(Lift))), value);
    Lanes::sync();
    while (arcs.low[values.low] > far / 2) ++values.low;
    while (arcs.low[values.high] > far / 2) --values.high;
    Lanes::put(live(index), values);
    Lanes::sync();
  }

  /// Whether a sequence, read a vector of differences at a time, falls after having risen.
  struct Hump {
    bool risen = false;

    EXACTQ_LANES bool found(Vector difference, int32_t slope, uint32_t inside) {
      const uint32_t rises = Lanes::bits(Lanes::splat(slope) < difference) & inside;
      const uint32_t falls = Lanes::bits(difference < Lanes::splat(slope)) & inside;
      const uint32_t after_a_rise = risen ? ~0U : rises | (0U - rises);
      risen |= rises != 0;
      return (falls & after_a_rise) != 0;
    }
  };

  /// The values that leave a node are consecutive if neither end of the rows has a hump, and those
  /// that enter it if neither has one once the value is added.
  EXACTQ_LANES void fill_gaps(uint32_t index) const {
    const LiveValues values = *live(index);
    if (values.high - values.low < 2) return;
    const Column arcs = column(index, values);
    Hump humps[4];
    bool gap = false;
    for (int32_t value = arcs.first; value < values.high; value += width) {
      const uint32_t inside = Lanes::bits(Lanes::splat(values.low - 1) < Lanes::iota(value)) &
                              Lanes::bits(Lanes::iota(value) < Lanes::splat(values.high));
      const Rows rows = arcs.load(value);
      const Rows next = arcs.load(value + 1);
      gap |= humps[0].found(next.low - rows.low, 0, inside);
      gap |= humps[1].found(next.low - rows.low, -1, inside);
      gap |= humps[2].found(next.negated_high - rows.negated_high, 0, inside);
      gap |= humps[3].found(next.negated_high - rows.negated_high, 1, inside);
    }
    if (!gap) return;
    Lanes::sync();
    Lanes::each(0, 2, [&](int32_t end) {
      int32_t* levels = end == 0 ? arcs.low : arcs.negated_high;
      level_humps(levels, values, 0);
      level_humps(levels, values, end == 0 ? -1 : 1);
    });
  }

  /// Lowers `levels[value] - slope * value` to the greatest sequence with no hump.
  static EXACTQ_LANES void level_humps(int32_t* levels, LiveValues values, int32_t slope) {
    int32_t bottom = values.low;
    for (int32_t value = values.low; value <= values.high; ++value)
      if (levels[value] - slope * value < levels[bottom] - slope * bottom) bottom = value;
    for (int32_t value = values.low + 1; value < bottom; ++value)
      levels[value] = lesser(levels[value], levels[value - 1] + slope);
    for (int32_t value = values.high - 1; value > bottom; --value)
      levels[value] = lesser(levels[value], levels[value + 1] - slope);
  }

  const DiagramView& view_;
  int32_t* cells_;
};
