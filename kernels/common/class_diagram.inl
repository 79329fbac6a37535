// The multiclass diagram transition (Algorithm 2) of Bouillard, Bušić and Rovetta, "Perfect sampling
// for multiclass closed queueing networks", on the bit matrices of bit_columns.inl.
//
// The source queue's rows fall into parts: one for each class that the event may serve, and a last
// one in which nothing moves. Each part's paths are followed outward from the source, and every
// column on the way is rebuilt from the parts' arcs, each moved as its class requires.

template <class Lanes>
class ClassDiagram {
  using Columns = BitColumns<Lanes, 0>;
  using Column = typename Columns::Column;
  using Cell = typename Lanes::Cell;
  using Vector = typename Lanes::Vector;
  static constexpr int32_t bits = Columns::bits;
  static constexpr int32_t width = Lanes::width;

 public:
  using View = ClassDiagramView;

  EXACTQ_LANES ClassDiagram(const ChainView& chain, const View& view, std::byte* memory)
      : chain_(chain), view_(view), cells_(reinterpret_cast<Cell*>(memory)), columns_(view.diagram, memory) {}

  EXACTQ_LANES void reset() const {
    for (uint32_t cell = 0; cell < view_.diagram.cells; cell += width)
      Lanes::store(Lanes::load(static_cast<const Cell*>(view_.complete) + cell), cells_ + cell);
    Lanes::sync();
  }

  EXACTQ_LANES void step(const Event& event, const Stream& stream, uint64_t time) const {
    const uint32_t move_count = event.contested() ? event.move_count : 1;
    const int32_t source =
        view_.diagram
            .position[(event.contested() ? chain_.moves[event.first_move].from : event.from) / view_.classes];
    const uint64_t moving = sort_rows(event, source, move_count, stream, time);
    if (moving == 0) return;
    int32_t leftmost = source;
    int32_t rightmost = source;
    for (uint32_t option = 0; option < move_count; ++option) {
      if ((moving >> option & 1) == 0) continue;
      leftmost = lesser(leftmost, shift_of(event, option).target);
      rightmost = greater(rightmost, shift_of(event, option).target);
    }
    const Sweep sweep = {event, moving, move_count, source, leftmost, rightmost};
    rebuild(sweep, source);
    for (int32_t index = source - 1; index >= leftmost; --index) rebuild(sweep, index);
    for (int32_t index = source + 1; index <= rightmost; ++index) rebuild(sweep, index);
  }

  EXACTQ_LANES bool collapsed(Length* state) const {
    if (!columns_.single_path()) return false;
    Lanes::each(0, view_.diagram.column_count * view_.classes, [&](int32_t entry) {
      const uint32_t index = entry / view_.classes;
      const uint32_t class_index = entry % view_.classes;
      state[view_.diagram.columns[index].queue * view_.classes + class_index] =
          digit(class_index, columns_.live(index)->low);
    });
    return true;
  }

 private:
  struct Shift {
    int32_t target;  ///< The diagram's column that receives the customer.
    int32_t stride;  ///< One customer of the class, as a level.
  };

  struct Sweep {
    const Event& event;
    uint64_t moving;  ///< A bit for each of the event's moves that takes somebody.
    uint32_t move_count;
    int32_t source;
    int32_t leftmost;
    int32_t rightmost;
  };

  [[nodiscard]] EXACTQ_LANES int32_t levels() const { return view_.stride[view_.classes]; }
  [[nodiscard]] EXACTQ_LANES Length digit(uint32_t class_index, int32_t value) const {
    return view_.digits[class_index * levels() + value];
  }
  [[nodiscard]] EXACTQ_LANES Cell* parts() const { return cells_ + view_.parts; }

  [[nodiscard]] EXACTQ_LANES Shift shift_of(const Event& event, uint32_t option) const {
    const uint32_t to = event.contested() ? chain_.moves[event.first_move + option].to : event.to;
    return {int32_t(view_.diagram.position[to / view_.classes]), int32_t(view_.stride[to % view_.classes])};
  }

  /// Writes each live row's part, and returns a bit for each moving part that some row is in.
  EXACTQ_LANES uint64_t sort_rows(const Event& event, int32_t source, uint32_t move_count,
                                  const Stream& stream, uint64_t time) const {
    const LiveValues values = *columns_.live(source);
    const Column arcs = columns_.column(source, values);
    const Move* moves = chain_.moves + event.first_move;
    const uint32_t first_column = view_.diagram.columns[source].queue * view_.classes;
    const uint64_t choice = event.kind > EventKind::priority ? stream.extra(time) : 0;
    uint64_t moving = 0;
    Lanes::each(values.low, values.high + 1, [&](int32_t value) {
      Cell found = 0;
      for (int32_t word = 0; word < columns_.words(); ++word) found |= *arcs.at(word, value);
      if (found == 0) return;
      uint32_t part = nobody;
      if (event.contested()) {
        part = served_move(
            event, [&](uint32_t option) { return digit(moves[option].from - first_column, value); },
            choice_by(choice));
        if (part != nobody && moves[part].from == moves[part].to) part = nobody;
      } else if (digit(event.from - first_column, value) >= event.rank) {
        part = 0;
      }
      parts()[value] = part == nobody ? move_count : part;
      if (part != nobody) moving |= uint64_t{1} << part;
    });
    Lanes::sync();
    return Lanes::any_of_each(moving);
  }

  /// Two level sets a part and side, which take turns as the sweep moves on.
  [[nodiscard]] EXACTQ_LANES Cell* reach(uint32_t part, bool right, int32_t edge) const {
    return columns_.level_set(4 * part + 2 * right + edge % 2);
  }

  EXACTQ_LANES void rebuild(const Sweep& sweep, int32_t index) const {
    const LiveValues before = *columns_.live(index);
    const Column arcs = columns_.column(index, before);
    LiveValues after = before;
    for (uint32_t part = 0; part <= sweep.move_count; ++part) {
      if (part < sweep.move_count && (sweep.moving >> part & 1) == 0) continue;
      const Shift move = part < sweep.move_count ? shift_of(sweep.event, part) : Shift{sweep.source, 0};
      // Levels between the source and the target change: down if the customer goes right.
      const int32_t lift = (int32_t(move.target < index) - int32_t(sweep.source < index)) * move.stride;
      const int32_t gain = (int32_t(move.target == index) - int32_t(sweep.source == index)) * move.stride;
      after = {lesser(after.low, before.low + gain), greater(after.high, before.high + gain)};
      const auto follow = [&](auto chosen) {
        if (index <= sweep.source && index > sweep.leftmost)
          columns_.starts(arcs, chosen, reach(part, false, index));
        if (index >= sweep.source && index < sweep.rightmost)
          columns_.ends(arcs, chosen, reach(part, true, index + 1));
        deposit(arcs, chosen, lift, gain);
      };
      if (index == sweep.source) {
        follow([&](int32_t word, int32_t value) {
          return Lanes::keep(Lanes::load(parts() + value) == Lanes::splat(part), arcs.load(word, value));
        });
      } else if (index < sweep.source) {
        const Cell* joined = reach(part, false, index + 1);
        follow([&](int32_t word, int32_t value) {
          return arcs.load(word, value) & columns_.ending_in(joined, word, value);
        });
      } else {
        const Cell* joined = reach(part, true, index);
        follow(
            [&](int32_t word, int32_t value) { return arcs.load(word, value) & Lanes::splat(joined[word]); });
      }
      Lanes::sync();
    }
    // A column that some class never visits has fewer rows than there are levels.
    after = {greater(after.low, 0), lesser(after.high, int32_t(view_.diagram.columns[index].capacity))};
    const Column rebuilt = columns_.column(index, after);
    for (int32_t word = 0; word < columns_.words(); ++word) {
      for (int32_t value = rebuilt.first; value < rebuilt.last; value += width) {
        Lanes::store(columns_.scratch().load(word, value), rebuilt.at(word, value));
        Lanes::store(Lanes::splat(0), columns_.scratch().at(word, value));
      }
    }
    columns_.settle(index, after);
  }

  /// Adds the chosen arcs to the scratch column, their levels changed by `lift` and values by `gain`.
  /// Its spare cells take the empty rows that fall outside.
  template <class Chosen>
  EXACTQ_LANES void deposit(const Column& arcs, Chosen chosen, int32_t lift, int32_t gain) const {
    const int32_t shift = lift & (bits - 1);
    const int32_t whole = (lift - shift) / bits;
    const Vector up = Lanes::splat(shift);
    const Vector down = Lanes::splat(bits - 1 - shift);
    for (int32_t value = arcs.first; value < arcs.last; value += width) {
      // An arc cannot end above the last level, so high rows have few words.
      const int32_t used = (levels() - 1 - value) / bits + 1;
      Vector carry = Lanes::splat(0);
      for (int32_t word = 0; word < used + (shift != 0); ++word) {
        const Vector rows = word < used ? chosen(word, value) : Lanes::splat(0);
        if (word + whole >= 0 && word + whole < columns_.words()) {
          Cell* place = columns_.scratch().at(word + whole, value + gain);
          Lanes::store(Lanes::load(place) | (rows << up) | carry, place);
        }
        carry = rows >> Lanes::splat(1) >> down;
      }
    }
  }

  const ChainView& chain_;
  const View& view_;
  Cell* cells_;
  Columns columns_;
};
