#include "tests/virtual_gpu/probes/new_process.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>

#include "tests/virtual_gpu/fault.hpp"

namespace vgpu::probes {
namespace {

[[noreturn]] void run_and_exit(const Environment& environment, const std::function<void()>& body) {
  for (const auto& [name, value] : environment) setenv(("EXACTQ_VGPU_" + name).c_str(), value.c_str(), 1);
  // This process skipped the test's earlier ones, so its checks on their results mean nothing.
  const testing::TestResult& result = *testing::UnitTest::GetInstance()->current_test_info()->result();
  const int earlier = result.total_part_count();
  body();
  // GoogleTest prints no failure in the child, but the parent shows what the child wrote.
  for (int part = earlier; part < result.total_part_count(); ++part)
    std::cerr << result.GetTestPartResult(part);
  std::exit(result.total_part_count() == earlier ? EXIT_SUCCESS : EXIT_FAILURE);
}

void expect_exit(int status, const std::string& pattern, const Environment& environment,
                 const std::function<void()>& body) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(run_and_exit(environment, body), testing::ExitedWithCode(status), pattern);
}

}  // namespace

void expect_fault(const std::string& pattern, const std::function<void()>& body,
                  const Environment& environment) {
  expect_exit(kFaultExitStatus, pattern, environment, body);
}

void expect_success(const Environment& environment, const std::function<void()>& body) {
  expect_exit(EXIT_SUCCESS, "", environment, body);
}

}  // namespace vgpu::probes
