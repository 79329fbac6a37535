#pragma once

#include "host/jobs/records.hpp"
#include "host/sampling/scheduler.hpp"

namespace exactq {

/// As run_schedule, and appends what it delivers to the records. No record crosses a boundary.
Verdict run_recorded(const Task& task, const Engines& engines, const Schedule& schedule, Records& records);

}  // namespace exactq
