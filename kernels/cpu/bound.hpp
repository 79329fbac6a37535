#pragma once

#include <functional>
#include <memory>
#include <span>

#include "kernels/common/diagram_layout.hpp"
#include "kernels/common/implication_layout.hpp"
#include "kernels/common/line.hpp"
#include "kernels/cpu/aligned_bytes.hpp"

namespace exactq::cpu {

/// Consecutive events of one replica's past: `ids[k]` is the one at time `first + k`. Times count
/// backward, so the last of them happens first.
struct PastEvents {
  std::span<const uint32_t> ids;
  Stream stream;
  uint64_t first;
};

/// Something that holds every trajectory of one replica at a time: it starts from all states, takes the
/// events, and has *collapsed* once one state is left.
class Bound {
 public:
  virtual ~Bound() = default;

  virtual void reset() = 0;
  virtual void advance(const PastEvents& events) = 0;
  /// Whether one state is left, which it then writes.
  virtual bool collapsed(Length* state) = 0;
  /// How many steps make that test worth its cost.
  [[nodiscard]] virtual uint32_t check_interval() const { return 32; }
  /// Where to begin if nothing is known of its coupling times, and a failed round would cost much; or 0.
  [[nodiscard]] virtual uint64_t first_horizon() const { return 0; }
  /// Whether the times of the tests affect when it collapses.
  [[nodiscard]] virtual bool checks_steer() const { return false; }
  /// Whether it takes the events up to time 0 itself, rather than hand its one state to a plain trajectory.
  [[nodiscard]] virtual bool runs_to_the_end() const { return false; }

  /// All that it knows, laid out as its view says.
  [[nodiscard]] std::span<std::byte> memory() { return {memory_.data(), bytes_}; }

 protected:
  explicit Bound(size_t bytes) : memory_(bytes), bytes_(bytes) {}

  template <class Word>
  Word* words() {
    return memory_.as<Word>();
  }

 private:
  AlignedBytes memory_;
  size_t bytes_;
};

/// Makes a thread its own bound, on tables that all share.
using BoundMaker = std::function<std::unique_ptr<Bound>()>;

std::unique_ptr<Bound> states_bound(const ChainView& chain, std::span<const Length> states);
std::unique_ptr<Bound> line_states_bound(const LineStarts& starts);
/// The same on vectors, for a few states. No length or phase is above `greatest`.
std::unique_ptr<Bound> corners_bound(const LineStarts& starts, Length greatest);
std::unique_ptr<Bound> diagram_bound(const ChainView& chain, const DiagramView& view);
std::unique_ptr<Bound> gap_free_bound(const ChainView& chain, const DiagramView& view);
std::unique_ptr<Bound> class_diagram_bound(const ChainView& chain, const ClassDiagramView& view);
/// When the implication bound takes a slot as full or empty. Early is several times faster, and
/// collapses no later. At the end gives the coupling time that is the same on every device.
enum class Deciding { early, at_the_end };

std::unique_ptr<Bound> implication_bound(std::span<const Event> events, const ImplicationView& view,
                                         Deciding deciding);
std::unique_ptr<Bound> cascade_bound(const ChainView& chain, size_t events, const CascadeView& view,
                                     Deciding deciding);

/// Its memory is the lower state and then the upper, each with the outside's entry.
std::unique_ptr<Bound> envelope_bound(const ChainView& chain);

}  // namespace exactq::cpu
