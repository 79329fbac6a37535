// Checks of invariants, which only a fault in exactq can break. They cost time in the innermost loops, so
// they run only in builds with EXACTQ_ASSERTIONS, and only on the host.
#pragma once

#if defined(EXACTQ_ASSERTIONS) && !defined(__CUDACC__)

#include <cstdio>
#include <cstdlib>

namespace exactq {

[[noreturn]] inline void fail_assertion(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, condition);
  std::abort();
}

}  // namespace exactq

#define EXACTQ_ASSERT(condition) \
  ((condition) ? static_cast<void>(0) : ::exactq::fail_assertion(#condition, __FILE__, __LINE__))

#else

#define EXACTQ_ASSERT(condition) static_cast<void>(0)

#endif
