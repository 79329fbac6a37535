#include "host/sampling/task.hpp"

#include "host/methods/method.hpp"

namespace exactq {

size_t Task::payload_words(uint64_t count) const {
  if (yield == Yield::tallies) return measurement.rules.size() * sizeof(Tally) / sizeof(uint32_t);
  return count * (yield == Yield::coupling_times ? 2 : chain->columns() + (yield == Yield::weighted_samples));
}

size_t Task::payload_end(const Payload& payload, size_t start, uint64_t count) const {
  if (yield != Yield::weighted_samples) return start + payload_words(count);
  size_t end = start;
  while (end < payload.size() && (RowSign(payload[end]) != RowSign::first || count-- > 0))
    end += payload_words(1);
  return end;
}

void Task::cut_short(Payload& payload, uint64_t count) const {
  payload.resize(payload_end(payload, 0, count));
}

uint32_t Task::row_words() const {
  const general::Sketch sketch = spec_of(method).sketch(*chain);
  return chain->columns() +
         (sketch == general::Sketch::phases ? chain->queues() : sketch == general::Sketch::packed);
}

bool Task::follows_copies() const {
  return chain->general && (yield == Yield::tallies || !spec_of(method).exact());
}

}  // namespace exactq
