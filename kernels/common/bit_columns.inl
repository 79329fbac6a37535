// Diagram columns as bit matrices: a row for each value, a bit for each level at which an arc of
// that value starts. A vector holds one word of consecutive rows.
//
// The .inl files are written once for a CPU's vector lanes and a GPU's warp. Their includer supplies
// EXACTQ_LANES, which marks a function, and a type with this interface:
//   Cell, Vector, width        a lane's content; all lanes' contents; how many lanes there are
//   load, store, splat, iota   `width` consecutive cells; one value in every lane; first + lane
//   keep(mask, v), any(v)      v where the mask holds and 0 elsewhere; the OR of all lanes
//   put(place, value)          one store for all lanes
//   each(first, last, f)       shares out f(first) to f(last - 1) among the lanes
//   any_of_each(word)          the OR of the words that the lanes made in `each`
//   sync()                     orders the lanes' stores before their later loads

template <class Lanes, uint32_t FixedWords>
class BitColumns {
 public:
  using Cell = typename Lanes::Cell;
  using Vector = typename Lanes::Vector;
  static constexpr int32_t bits = 8 * sizeof(Cell);
  static constexpr int32_t width = Lanes::width;

  /// One column, with the rows [first, last) that cover its live values in whole vectors.
  struct Column {
    Cell* cells;
    int32_t rows;
    int32_t first;
    int32_t last;

    [[nodiscard]] EXACTQ_LANES Cell* at(int32_t word, int32_t value) const {
      return cells + word * rows + value;
    }
    [[nodiscard]] EXACTQ_LANES Vector load(int32_t word, int32_t value) const {
      return Lanes::load(at(word, value));
    }
  };

  EXACTQ_LANES BitColumns(const DiagramView& view, std::byte* memory)
      : view_(view), cells_(reinterpret_cast<Cell*>(memory)) {}

  [[nodiscard]] EXACTQ_LANES int32_t words() const { return FixedWords != 0 ? FixedWords : view_.planes; }

  [[nodiscard]] EXACTQ_LANES LiveValues* live(uint32_t column) const {
    return reinterpret_cast<LiveValues*>(cells_ + view_.live) + column;
  }

  [[nodiscard]] EXACTQ_LANES Column column(uint32_t index, LiveValues values) const {
    const DiagramColumn& layout = view_.columns[index];
    return {cells_ + layout.offset, int32_t(layout.rows), values.low & -width,
            (values.high | (width - 1)) + 1};
  }
  [[nodiscard]] EXACTQ_LANES Column column(uint32_t index) const { return column(index, *live(index)); }

  [[nodiscard]] EXACTQ_LANES Column scratch() const {
    return {cells_ + view_.scratch, int32_t(view_.scratch_stride), 0, 0};
  }

  [[nodiscard]] EXACTQ_LANES Cell* level_set(uint32_t number) const {
    return cells_ + view_.level_sets + number * words();
  }

  EXACTQ_LANES void clear() const {
    for (uint32_t cell = 0; cell < view_.cells; cell += width) Lanes::store(Lanes::splat(0), cells_ + cell);
    Lanes::sync();
  }

  /// The levels at which the arcs `chosen(word, value)` of a column end.
  template <class Chosen>
  EXACTQ_LANES void ends(const Column& arcs, Chosen chosen, Cell* levels) const {
    for (int32_t word = 0; word < words(); ++word) {
      Vector reached = Lanes::splat(0);
      for (int32_t value = arcs.first; value < lesser(arcs.last, (word + 1) * bits); value += width) {
        const int32_t source = word - whole_words(value);
        const Vector rise = Lanes::iota(value & (bits - 1));
        reached = reached | (chosen(source, value) << rise);
        if (source > 0)
          reached = reached | (chosen(source - 1, value) >> Lanes::splat(1) >> complement(rise));
      }
      Lanes::put(levels + word, Lanes::any(reached));
    }
  }

  /// The levels at which they start.
  template <class Chosen>
  EXACTQ_LANES void starts(const Column& arcs, Chosen chosen, Cell* levels) const {
    for (int32_t word = 0; word < words(); ++word) {
      Vector reached = Lanes::splat(0);
      for (int32_t value = arcs.first; value < arcs.last; value += width)
        reached = reached | chosen(word, value);
      Lanes::put(levels + word, Lanes::any(reached));
    }
  }

  /// A mask of the arcs that end in `levels`.
  [[nodiscard]] EXACTQ_LANES Vector ending_in(const Cell* levels, int32_t word, int32_t value) const {
    const int32_t target = word + whole_words(value);
    if (target >= words()) return Lanes::splat(0);
    const Vector rise = Lanes::iota(value & (bits - 1));
    const Vector near = Lanes::splat(levels[target]) >> rise;
    return target + 1 < words() ? near | (Lanes::splat(levels[target + 1] << 1) << complement(rise)) : near;
  }

  /// Narrows `values` to the rows of a column that are not empty, and makes them its live values.
  EXACTQ_LANES void settle(uint32_t index, LiveValues values) const {
    const Column arcs = column(index, values);
    const auto empty = [&](int32_t value) {
      Cell found = 0;
      for (int32_t word = 0; word < words(); ++word) found |= *arcs.at(word, value);
      return found == 0;
    };
    Lanes::sync();
    while (empty(values.low)) ++values.low;
    while (empty(values.high)) --values.high;
    Lanes::put(live(index), values);
    Lanes::sync();
  }

  /// Whether every column has one value left, and so the diagram one path.
  [[nodiscard]] EXACTQ_LANES bool single_path() const {
    for (uint32_t index = 0; index < view_.column_count; ++index)
      if (live(index)->low != live(index)->high) return false;
    return true;
  }

 private:
  static EXACTQ_LANES int32_t whole_words(int32_t value) {
    return FixedWords == 1 ? 0 : uint32_t(value) / bits;
  }
  // bits - 1 - rise: with a shift by one it makes a shift by up to a whole word, which is undefined.
  static EXACTQ_LANES Vector complement(Vector rise) { return rise ^ Lanes::splat(bits - 1); }

  const DiagramView& view_;
  Cell* cells_;
};
