// The life of replicas on a general chain, for every device: from an exact sample, a warm-up or a lagged pair
// to the states that they yield.
#pragma once

#include "host/sampling/task.hpp"
#include "kernels/common/general/sketch_layout.hpp"

namespace exactq {

/// A batch of replicas. Each has a leading copy, number 0, and under `pairs` one that lags.
class Copies {
 public:
  explicit Copies(const Task& task);
  virtual ~Copies() = default;

 protected:
  /// Takes the batch to its end. Throws LimitError if a pair does not meet.
  void run();

  /// Forgets any yield, and gives every replica its start, with lists of that room.
  virtual void begin(uint32_t room) = 0;
  /// Takes the leading copies through the task's lead.
  virtual void lead() = 0;
  /// Takes the open pairs through the tosses [first, last), and closes those that meet or outgrow their room.
  /// Returns how many stay open.
  virtual uint64_t toss(uint64_t first, uint64_t last) = 0;
  /// Yields a copy of every open replica: its row, or what follows from it.
  virtual void emit(RowSign sign) = 0;
  [[nodiscard]] virtual bool outgrown() = 0;
  [[nodiscard]] virtual uint64_t open_index() = 0;

  /// The tosses between looks at whether a pair has met. Pilots need no exact times.
  [[nodiscard]] uint64_t look_stride(uint64_t index) const {
    return task_.yield == Yield::coupling_times && index < first_pilot_index ? 2 : 64;
  }

  const Task& task_;
  const bool exact_;
  const bool paired_;

 private:
  void correct();

  uint32_t room_;
};

general::SketchView place_sketches(const Task& task, Arena& arena);

/// The words of a replica's states: its copies, and one that a window follows.
inline constexpr uint32_t states_a_replica = 3;

}  // namespace exactq
