// What a method gives the CPU's engines.
#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

/// Draws samples on one thread.
class CpuDrawer {
 public:
  virtual ~CpuDrawer() = default;

  /// Writes Task::row_words for each sample. Returns the sum of the horizons tried.
  virtual uint64_t draw(Range range, Length* rows, const StopFlag& stop) = 0;
  /// The steps that a replica's bound takes to collapse, run forward. It has the law of the least horizon
  /// that couples, and needs no search.
  virtual uint64_t coupling_time(uint64_t /*index*/, const StopFlag& /*stop*/) { return 0; }
  /// The size of range that fills its vectors.
  [[nodiscard]] virtual uint64_t filling_count() const { return 1; }
};

/// Makes a thread its drawer, on tables that all share. The task and the arena must outlive it.
using CpuSampler = std::function<std::unique_ptr<CpuDrawer>()>;

/// For a method without coupling, whose `law.draw(stream, state)` gives a sample.
template <class Law>
CpuSampler draw_on_cpu(const Task& task, const Law& law) {
  class Drawer final : public CpuDrawer {
   public:
    Drawer(const Task& task, const Law& law) : seed_(task.seed), columns_(task.row_words()), law_(law) {}

    uint64_t draw(Range range, Length* rows, const StopFlag& stop) override {
      for (uint64_t index = range.first; index < range.end(); ++index, rows += columns_) {
        stop.check();
        law_.draw({seed_, index, phase::draw}, rows);
      }
      return 0;
    }

   private:
    uint64_t seed_;
    uint32_t columns_;
    Law law_;
  };
  return [&task, law] { return std::make_unique<Drawer>(task, law); };
}

}  // namespace exactq
