#include "host/chain/general/packing.hpp"

#include <algorithm>
#include <span>
#include <tuple>

namespace exactq {

uint32_t Packer::number(const Length* x, uint32_t family) {
  if (family == 0) return 0;
  if (numbers_[family] == 0) {
    number(x, x[general::record_of(network_.families, family) + general::record::parent]);
    families_.push_back(family);
    numbers_[family] = families_.size();
  }
  return numbers_[family];
}

void Packer::renumber(const Length* x, const general::Line& line, Length* entries) {
  const std::span<Length> all(entries, x[line.size]);
  if (line.unordered) {
    std::ranges::sort(all, {}, [&](Length entry) {
      const uint32_t family = general::family_of(line, entry);
      const uint32_t come =
          family == 0 ? 0 : x[general::record_of(network_.families, family) + general::record::come];
      return std::tuple(general::kind_of(line, entry), family == 0 ? 0 : numbers_[family] - 1, come);
    });
  }
  for (Length& entry : all)
    if (line.has_tasks)
      entry = general::entry_of(general::kind_of(line, entry), number(x, general::family_of(line, entry)));
}

const std::vector<Length>& Packer::pack(const Length* x) {
  const std::span<const general::Line> lines(network_.lines, network_.line_count);
  const general::Families& families = network_.families;
  packed_.assign(x, x + network_.counts);
  for (const general::Line& line : lines)
    for (uint32_t position = 0; position < x[line.size]; ++position)
      packed_.push_back(general::entry_at(line, x, position));

  numbers_.assign(families.pool == nobody ? 0 : x[families.pool] + 1, 0);
  families_.clear();
  // Those in a fixed order give the numbers by which the rest are sorted.
  for (const bool unordered : {false, true}) {
    Length* entries = packed_.data() + network_.counts;
    for (const general::Line& line : lines) {
      if (line.unordered == unordered) renumber(x, line, entries);
      entries += x[line.size];
    }
  }
  if (families.pool == nobody) return packed_;
  packed_.push_back(families_.size());
  for (const uint32_t family : families_) {
    const Length* record = x + general::record_of(families, family);
    packed_.push_back(numbers_[record[general::record::parent]]);
    packed_.insert(packed_.end(), record + 1, record + families.record_words);
  }
  return packed_;
}

}  // namespace exactq
