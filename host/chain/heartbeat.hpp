#pragma once

#include <functional>

namespace exactq {

/// Long work on the calling thread calls this often. It may throw, to end the work.
using Heartbeat = std::function<void()>;

}  // namespace exactq
