#include "host/sampling/copies.hpp"

#include <fmt/core.h>

#include "host/chain/general/general_chain.hpp"
#include "host/methods/method.hpp"

namespace exactq {

Copies::Copies(const Task& task)
    : task_(task),
      exact_(spec_of(task.method).exact()),
      paired_(spec_of(task.method).guarantee == Guarantee::unbiased),
      room_(task.chain->general->first_room) {}

void Copies::run() {
  for (;; room_ = task_.chain->general->more_room(room_, task_.max_memory)) {
    begin(room_);
    if (!exact_) lead();
    if (task_.yield != Yield::coupling_times && !outgrown()) emit(RowSign::first);
    if (paired_ && !outgrown()) correct();
    if (!outgrown()) return;
  }
}

void Copies::correct() {
  const uint64_t end = 2 * task_.max_steps;
  const uint64_t stretch = task_.yield == Yield::coupling_times ? end : 2 * task_.lead;
  for (uint64_t corrections = 1;; ++corrections) {
    const uint64_t last = std::min(corrections * stretch, end);
    if (toss((corrections - 1) * stretch, last) == 0 || outgrown()) return;
    if (last == end) {
      const uint64_t index = open_index();
      throw StepLimit(fmt::format(
          "the two copies of {} have not met after {} steps, and leaving it out would bias the rest; raise "
          "`max_steps`, or use `method` warm-up for an approximate answer",
          index >= first_pilot_index ? "a pilot run" : fmt::format("sample {}", index), task_.max_steps));
    }
    for (uint64_t most = 0;
         most < corrections && !task_.most_corrections->compare_exchange_weak(most, corrections);) {
    }
    emit(RowSign::plus);
    emit(RowSign::minus);
  }
}

general::SketchView place_sketches(const Task& task, Arena& arena) {
  const MethodSpec& spec = spec_of(task.method);
  const general::Sketch sketch = spec.sketch(*task.chain);
  return {sketch, sketch == general::Sketch::packed && task.follows_copies() ? spec.place_states(task, arena)
                                                                             : nullptr};
}

}  // namespace exactq
