// Faults end a process and settings are read once in it, so these tests each start another.
#pragma once

#include <functional>
#include <map>
#include <string>

namespace vgpu::probes {

// Names are without their EXACTQ_VGPU_ prefix.
using Environment = std::map<std::string, std::string>;

// The new process runs the test again up to this call, so a test must not use CUDA before it.
void expect_fault(const std::string& pattern, const std::function<void()>& body,
                  const Environment& environment = {});
void expect_success(const Environment& environment, const std::function<void()>& body);

}  // namespace vgpu::probes
