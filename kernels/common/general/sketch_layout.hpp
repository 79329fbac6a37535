// What an exact method draws of a general state. sketch.hpp completes it.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq::general {

/// What a sketch has. Each begins with the columns.
enum class Sketch : uint8_t {
  /// Only those, with no tasks and nobody blocked or outside a region. Given them, every order is as likely,
  /// and each service has lasted as one does that is met at a random time. So it is in a product form.
  columns,
  /// Then a word for each queue: the phase of its one server, if that is busy, or `blocked_mark`. There is
  /// one
  /// class, and each gate has one customer that can wait at it.
  phases,
  packed,  ///< Then the place in a table of all of the state, as `unpack` reads it.
};

inline constexpr Length blocked_mark = ~Length{0};

struct SketchView {
  Sketch sketch;
  const Length* packed_states;
};

}  // namespace exactq::general
