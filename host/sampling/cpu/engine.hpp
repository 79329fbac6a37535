#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

/// An engine for each of `threads`, or for as many as fit the task's memory limit.
Engines cpu_engines(const Task& task, int threads);

/// The cores that this process may run on.
int available_cores();

DeviceInfo cpu_device();

}  // namespace exactq
