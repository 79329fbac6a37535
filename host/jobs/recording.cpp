#include "host/jobs/recording.hpp"

#include <utility>

namespace exactq {

Verdict run_recorded(const Task& task, const Engines& engines, const Schedule& schedule, Records& records) {
  // Sums that arrive between two ticks share a record, so a job grows no faster on a larger machine.
  Range waiting;
  std::vector<Tally> sums;
  const auto write_sums = [&] {
    if (waiting.count > 0) records.append(std::exchange(waiting, {}), to_payload(sums));
  };
  const auto keep_sums = [&](Range done, const Payload& payload) {
    if (waiting.count == 0) {
      waiting.first = done.first;
      sums.assign(task.measurement.rules.size(), Tally::none());
    }
    add_tallies(sums, from_payload<Tally>(payload));
    waiting.count += done.count;
    if (schedule.boundary && waiting.end() == schedule.boundary(waiting.first)) write_sums();
  };

  Schedule recorded = schedule;
  recorded.deliver = [&](Range done, const Payload& payload) {
    if (task.yield == Yield::tallies) {
      keep_sums(done, payload);
    } else {
      records.append(done, payload);
    }
    return schedule.deliver(done, payload);
  };
  recorded.tick = [&] {
    write_sums();
    return schedule.tick ? schedule.tick() : Verdict::proceed;
  };
  try {
    const Verdict verdict = run_schedule(task, engines, recorded);
    write_sums();
    return verdict;
  } catch (...) {
    write_sums();
    throw;
  }
}

}  // namespace exactq
