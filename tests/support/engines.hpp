// A few replicas of a task, straight from an engine.
#pragma once

#include "host/runs/run.hpp"

namespace exactq::test {

inline Payload few_replicas(const Task& task, const DeviceChoice& choice) {
  const Engines engines = make_engines(task, choice);
  const Range range = {7, 3};
  const StopFlag never;
  engines[0]->start(std::nullopt, never);
  return engines[0]->run({&range, 1}, never);
}

inline Payload alone_on_cpu(const Task& task) { return few_replicas(task, {{}, 1}); }

inline Payload spread_on_gpu(const Task& task) {
  return few_replicas(task, {{0}, 1, std::nullopt, {.audited = false, .lanes = GpuUse::Lanes::spread}});
}

}  // namespace exactq::test
