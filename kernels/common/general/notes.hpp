// What the rules tell whoever follows one customer through a step. For anybody else they compile to nothing.
#pragma once

#include "kernels/common/general/layout.hpp"

namespace exactq::general::note {

/// Beside `on_count`.
struct Counted {
  Count what;
  uint32_t place;
};

/// The traveller is about to be counted at a station, and to begin its service or wait.
struct Admitted {
  const Station& station;
  uint32_t class_index;
  bool begins;
};

/// The traveller is about to pass through a station that takes no time.
struct Passes {
  const Station& station;
  uint32_t class_index;
};

/// A server is about to take the waiting customer of a class who has `ordinal` such before it.
struct Called {
  const Station& station;
  uint32_t class_index;
  uint32_t ordinal;
};

/// A service has begun.
struct Seated {
  const Station& station;
  uint32_t stage;
};

/// An outcome is about to befall somebody in service.
struct Progresses {
  const Station& station;
  uint32_t stage;
  uint32_t ordinal;
  uint32_t outcome;
};

/// Somebody is about to lose patience; see `abandon`.
struct Abandons {
  const Station& station;
  uint32_t class_index;
  uint32_t rank;
};

/// A negative customer is about to take somebody.
struct Removed {
  const Station& station;
};

/// The traveller is about to be served again.
struct Repeats {
  const Station& station;
  uint32_t class_index;
};

/// The traveller has joined a gate's line, or a region's.
struct Held {
  const Line& line;
};

/// Somebody sets off from such a line.
struct Freed {
  const Line& line;
  uint32_t position;
};

/// The traveller has become a family, or a family has become the traveller.
struct Forked {
  uint32_t family;
};
struct Joined {
  uint32_t family;
};

/// A journey is over.
struct Rests {};

}  // namespace exactq::general::note
