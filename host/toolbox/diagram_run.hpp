#pragma once

#include "host/chain/chain.hpp"
#include "host/toolbox/columns.hpp"

namespace exactq::toolbox {

/// A closed or multiclass network's diagram, from the complete one on, under the events of its chain.
/// Levels and values have a digit a class, in mixed radix, the first class's being the lowest.
class DiagramRun {
 public:
  /// Throws LimitError, before allocating, if the complete diagram is too large.
  DiagramRun(const Chain& chain, std::uint64_t seed);

  void step();

  [[nodiscard]] const Columns& columns() const { return columns_; }
  [[nodiscard]] std::uint64_t events() const { return events_; }
  /// The effort so far, in arcs handled. Unlike a time, it is the same on every machine.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  void serve_classes(const Event& event);
  std::span<Column> charge_for(int leftmost, int rightmost);

  const Chain& chain_;
  Columns columns_;
  std::vector<std::uint32_t> strides_;
  HostArena arena_;
  Stream stream_;
  EventReader reader_;
  std::uint64_t events_ = 0;
  std::uint64_t work_ = 0;
};

}  // namespace exactq::toolbox
