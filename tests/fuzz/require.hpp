#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>

namespace exactq {

/// Ends the fuzzer's run, which makes it save the input, unless a property holds.
inline void require(bool holds, const char* property, const std::string& evidence) {
  if (holds) return;
  std::fprintf(stderr, "violated: %s\n%s\n", property, evidence.c_str());
  std::abort();
}

}  // namespace exactq
