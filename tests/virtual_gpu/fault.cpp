#include "tests/virtual_gpu/fault.hpp"

#include <unistd.h>

#include <initializer_list>

namespace vgpu {

void exit_with_fault(std::string_view message) {
  for (const std::string_view part : {std::string_view("virtual GPU: "), message, std::string_view("\n")}) {
    if (write(STDERR_FILENO, part.data(), part.size()) < 0) break;
  }
  _exit(kFaultExitStatus);
}

}  // namespace vgpu
