// How the virtual GPU stops a program that has broken a rule.
#pragma once

#include <fmt/core.h>

#include <string_view>
#include <utility>

namespace vgpu {

inline constexpr int kFaultExitStatus = 86;

// Ends the process at once, so that no error check, catch block or exit handler can hide the fault.
// Safe in a signal handler.
[[noreturn]] void exit_with_fault(std::string_view message);

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  exit_with_fault(fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace vgpu
