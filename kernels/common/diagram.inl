// The diagram transition of Bouillard, Bušić and Rovetta, "Perfect sampling for closed queueing
// networks", on bit matrices. See bit_columns.inl for what an includer supplies.
//
// An event moves the paths that pass both its queues' tests, and leaves the others. So an arc moves
// if it is on a path that passes on its left and on its right, and stays if it is on one that fails
// on either side; it may do both.

template <class Lanes, uint32_t FixedWords>
class BitDiagram {
  using Columns = BitColumns<Lanes, FixedWords>;
  using Column = typename Columns::Column;
  using Cell = typename Lanes::Cell;
  using Vector = typename Lanes::Vector;
  static constexpr int32_t bits = Columns::bits;
  static constexpr int32_t width = Lanes::width;

 public:
  using View = DiagramView;

  EXACTQ_LANES BitDiagram(const ChainView& /*chain*/, const View& view, std::byte* memory)
      : view_(view), columns_(view, memory) {}

  EXACTQ_LANES void reset() const {
    columns_.clear();
    const int32_t customers = view_.customers;
    for (uint32_t index = 0; index < view_.column_count; ++index) {
      const DiagramColumn& layout = view_.columns[index];
      const LiveValues values = {greater(0, customers - layout.before - layout.after),
                                 int32_t(layout.capacity)};
      const Column arcs = columns_.column(index, values);
      Lanes::each(values.low, values.high + 1, [&](int32_t value) {
        const int32_t first = greater(0, customers - value - layout.after);
        const int32_t last = lesser(layout.before, customers - value);
        for (int32_t word = first / bits; word <= last / bits; ++word)
          *arcs.at(word, value) = Cell(~Cell{0} << greater(0, first - word * bits)) &
                                  Cell(~Cell{0} >> greater(0, (word + 1) * bits - 1 - last));
      });
      Lanes::put(columns_.live(index), values);
    }
    Lanes::sync();
  }

  EXACTQ_LANES void step(const Event& event, const Stream& /*stream*/, uint64_t /*time*/) const {
    const uint32_t source = view_.position[event.from];
    const uint32_t target = view_.position[event.to];
    const Test serving = {event.rank, view_.columns[source].capacity};
    const Test room = {0, event.limit};
    if (source < target) {
      transfer<-1>(source, serving, target, room);
    } else {
      transfer<+1>(target, room, source, serving);
    }
  }

  EXACTQ_LANES bool collapsed(Length* state) const {
    if (!columns_.single_path()) return false;
    Lanes::each(0, view_.column_count,
                [&](int32_t index) { state[view_.columns[index].queue] = columns_.live(index)->low; });
    return true;
  }

 private:
  /// The values of a column that let the event happen.
  struct Test {
    Length low;
    Length high;

    [[nodiscard]] EXACTQ_LANES Vector passes(int32_t value) const {
      return Lanes::keep(Lanes::iota(Cell(value) - low) < Lanes::splat(Cell(high) - low + 1),
                         Lanes::splat(~Cell{0}));
    }
    [[nodiscard]] EXACTQ_LANES Vector fails(int32_t value) const {
      return passes(value) ^ Lanes::splat(~Cell{0});
    }
  };

  /// The levels reached by paths that passed a test, and by those that failed it.
  struct Reach {
    Cell* passed;
    Cell* failed;
  };

  [[nodiscard]] EXACTQ_LANES Reach reach(uint32_t number) const {
    return {columns_.level_set(2 * number), columns_.level_set(2 * number + 1)};
  }
  // The levels at the left edge of a column, coming from the left and from the right.
  [[nodiscard]] EXACTQ_LANES Reach from_left(uint32_t index) const { return reach(index + 2); }
  [[nodiscard]] EXACTQ_LANES Reach from_right(uint32_t index) const { return reach(index % 2); }

  /// Moving paths change level by `Lift` between columns `left` and `right`.
  template <int Lift>
  EXACTQ_LANES void transfer(uint32_t left, Test left_test, uint32_t right, Test right_test) const {
    const Column first = columns_.column(left);
    const Reach entry = from_left(left + 1);
    columns_.ends(
        first, [&](int32_t word, int32_t value) { return first.load(word, value) & left_test.passes(value); },
        entry.passed);
    columns_.ends(
        first, [&](int32_t word, int32_t value) { return first.load(word, value) & left_test.fails(value); },
        entry.failed);
    const Column last = columns_.column(right);
    const Reach exit = from_right(right);
    columns_.starts(
        last, [&](int32_t word, int32_t value) { return last.load(word, value) & right_test.passes(value); },
        exit.passed);
    columns_.starts(
        last, [&](int32_t word, int32_t value) { return last.load(word, value) & right_test.fails(value); },
        exit.failed);
    Lanes::sync();

    for (uint32_t index = left + 1; index < right; ++index) {
      carry_right(index, from_left(index).passed, from_left(index + 1).passed);
      carry_right(index, from_left(index).failed, from_left(index + 1).failed);
      Lanes::sync();
    }
    for (uint32_t index = right - 1; index > left; --index) update_between<Lift>(index);

    const Reach before = from_left(right);
    update_end<Lift, -Lift>(
        right, right_test,
        [&](const Cell* levels, int32_t word, int32_t /*value*/) { return Lanes::splat(levels[word]); },
        before);
    update_end<0, Lift>(
        left, left_test,
        [&](const Cell* levels, int32_t word, int32_t value) {
          return columns_.ending_in(levels, word, value);
        },
        from_right(left + 1));
  }

  EXACTQ_LANES void carry_right(uint32_t index, const Cell* from, Cell* to) const {
    const Column arcs = columns_.column(index);
    columns_.ends(
        arcs, [&](int32_t word, int32_t value) { return arcs.load(word, value) & Lanes::splat(from[word]); },
        to);
  }

  /// One word of rows whose levels change by `Lift`; `neighbour` is the word that carries into it.
  template <int Lift>
  static EXACTQ_LANES Vector lifted(Vector word, Vector neighbour) {
    const Vector one = Lanes::splat(1);
    const Vector rest = Lanes::splat(bits - 1);
    return Lift > 0 ? (word << one) | (neighbour >> rest) : (word >> one) | (neighbour << rest);
  }

  template <int Lift>
  EXACTQ_LANES void update_between(uint32_t index) const {
    const Column arcs = columns_.column(index);
    const Reach left = from_left(index);
    const Reach right = from_right(index + 1);
    const Reach onward = from_right(index);
    // Words go in the order that leaves the one to carry from as it was.
    for (int32_t count = 0; count < columns_.words(); ++count) {
      const int32_t word = Lift < 0 ? count : columns_.words() - 1 - count;
      const int32_t next = word - Lift;
      Vector passed = Lanes::splat(0);
      Vector failed = Lanes::splat(0);
      for (int32_t value = arcs.first; value < arcs.last; value += width) {
        const Vector rows = arcs.load(word, value);
        const Vector passing = rows & columns_.ending_in(right.passed, word, value);
        const Vector failing = rows & columns_.ending_in(right.failed, word, value);
        passed = passed | passing;
        failed = failed | failing;
        Vector carry = Lanes::splat(0);
        if (count + 1 < columns_.words())
          carry = arcs.load(next, value) & Lanes::splat(left.passed[next]) &
                  columns_.ending_in(right.passed, next, value);
        Lanes::store(failing | (rows & Lanes::splat(left.failed[word])) |
                         lifted<Lift>(passing & Lanes::splat(left.passed[word]), carry),
                     arcs.at(word, value));
      }
      Lanes::put(onward.passed + word, Lanes::any(passed));
      Lanes::put(onward.failed + word, Lanes::any(failed));
    }
    Lanes::sync();
  }

  /// In one of the event's own columns, moving arcs change level by `Lift` and value by `Gain`.
  /// `meets` masks the arcs that join a level set of the `other` end.
  template <int Lift, int Gain, class Meets>
  EXACTQ_LANES void update_end(uint32_t index, Test test, Meets meets, Reach other) const {
    LiveValues values = *columns_.live(index);
    if (Gain < 0) values.low = greater(0, values.low - 1);
    if (Gain > 0) values.high = lesser(int32_t(view_.columns[index].capacity), values.high + 1);
    const Column arcs = columns_.column(index, values);
    const Column moving = columns_.scratch();
    for (int32_t word = 0; word < columns_.words(); ++word) {
      for (int32_t value = arcs.first; value < arcs.last; value += width) {
        const Vector rows = arcs.load(word, value);
        Lanes::store(rows & test.passes(value) & meets(other.passed, word, value), moving.at(word, value));
        Lanes::store(rows & (test.fails(value) | meets(other.failed, word, value)), arcs.at(word, value));
      }
      Lanes::put(moving.at(word, Gain > 0 ? arcs.first - 1 : arcs.last), Cell{0});
    }
    Lanes::sync();
    for (int32_t word = 0; word < columns_.words(); ++word) {
      const int32_t next = word - Lift;
      const bool carries = next >= 0 && next < columns_.words();
      for (int32_t value = arcs.first; value < arcs.last; value += width) {
        Vector moved = moving.load(word, value - Gain);
        if (Lift != 0)
          moved = lifted<Lift>(moved, carries ? moving.load(next, value - Gain) : Lanes::splat(0));
        Lanes::store(arcs.load(word, value) | moved, arcs.at(word, value));
      }
    }
    columns_.settle(index, values);
  }

  const DiagramView& view_;
  Columns columns_;
};
