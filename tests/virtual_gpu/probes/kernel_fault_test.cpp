// Each fault is planted in a kernel, and its nearest correct neighbour is seen to pass.
#include <gtest/gtest.h>

#include "tests/virtual_gpu/probes/device_array.hpp"
#include "tests/virtual_gpu/probes/new_process.hpp"
#include "tests/virtual_gpu/probes/ptx_kernel.hpp"

namespace vgpu::probes {
namespace {

void expect_kernel_fault(const std::string& pattern, const std::string& body, const Shape& shape = {}) {
  expect_fault(pattern, [&] { PtxKernel(body).run(shape); });
}

// Runs a body that leaves its answer in %r0.
std::vector<std::uint32_t> answers(const std::string& body, const Shape& shape = {}) {
  return PtxKernel(body + "st.global.u32 [%out], %r0;").run(shape);
}

const std::string kWriteMine = "st.shared.u32 [%mine], %t;";
const std::string kWarpBarrier = "bar.warp.sync -1;";

std::string read_partner(int distance) {
  return "xor.b32 %r1, %t, " + std::to_string(distance) +
         "; mov.u32 %r2, tile; mad.lo.u32 %r1, %r1, 4, %r2; ld.shared.u32 %r0, [%r1];";
}

TEST(KernelFaults, ReportNamesKernelBlockThreadAndLine) {
  expect_kernel_fault(
      "the kernel trapped\n  kernel probe\n  block \\(2, 0, 0\\), thread \\(37, 0, 0\\)\n  PTX line 15: @%p0 "
      "trap;",
      "mov.u32 %r0, %ctaid.x; setp.eq.u32 %p0, %r0, 2; setp.eq.and.u32 %p0, %t, 37, %p0;\n@%p0 trap;",
      {.grid = 3, .block = 64});
}

TEST(KernelFaults, UnknownInstructions) {
  expect_kernel_fault("unknown instruction: tanh.approx.f32", "tanh.approx.f32 %r0, %r0;");
  expect_kernel_fault("unknown instruction: add.sat.s32", "add.sat.s32 %r0, %t, %t;");
  expect_kernel_fault("unknown instruction: the modifier .mmio", "ld.mmio.global.u32 %r0, [%out];");
  expect_kernel_fault("unknown instruction: the name %clock", "mov.u32 %r0, %clock;");
  expect_kernel_fault("redux needs sm_80", "redux.sync.add.s32 %r0, %t, -1;");
}

TEST(KernelFaults, OutOfBounds) {
  expect_kernel_fault("offset 128 of an allocation of 128 bytes.*thread \\(31,",
                      "st.global.u32 [%out+4], 0;");
  expect_kernel_fault("offset -4 of an allocation", "ld.global.u32 %r0, [%out+-4];");
  expect_kernel_fault("neither device memory nor pinned", "mov.u64 %rd0, 0; ld.u32 %r0, [%rd0];");
  expect_kernel_fault("out of bounds.*shared address", ".shared .b32 after; st.shared.u32 [tile+4096], 0;");
  expect_kernel_fault("offset 64 of 64 bytes of dynamic shared", "st.shared.u32 [dynamic+64], 0;",
                      {.shared_bytes = 64});
  expect_kernel_fault("out of bounds.*local address", ".local .b32 a[2], b[2]; st.local.u32 [a+8], 0;");
  expect_kernel_fault("out of bounds.*parameter address", "ld.param.u32 %r0, [pointer+8];");
  expect_kernel_fault("offset 8 of an allocation of 8", "ld.const.u32 %r0, [table+8];");
}

TEST(KernelFaults, Misaligned) {
  expect_kernel_fault("misaligned access of 8 bytes.*thread \\(1,", "ld.global.v2.u32 {%r0, %r1}, [%out];");
  expect_kernel_fault("misaligned", "st.shared.u32 [%mine+2], 0;");
  expect_kernel_fault("misaligned", ".local .b32 a[2]; st.local.u16 [a+1], 0;");
  expect_kernel_fault("misaligned", "ld.param.u32 %r0, [pointer+2];");
}

TEST(KernelFaults, WrongSpace) {
  expect_kernel_fault("read-only", "cvta.const.u64 %rd0, table; st.u32 [%rd0], 0;");
  expect_kernel_fault("another state space", "ld.local.u32 %r0, [%out];");
}

TEST(KernelFaults, UseAfterFree) {
  expect_fault("use after free", [] {
    void* stale = DeviceArray<int>(32).data();
    const DeviceArray<int> successor(32);
    PtxKernel("st.global.u32 [%out], 0;").launch(stale);
    cudaDeviceSynchronize();
  });
}

TEST(KernelFaults, SharedMemoryNeverWritten) {
  expect_kernel_fault("never written", "ld.shared.u32 %r0, [tile];");
  expect_kernel_fault("never written", "st.shared.u16 [%mine], 0; ld.shared.u32 %r0, [%mine];");
  expect_kernel_fault("never written", "atom.shared.add.u32 %r0, [tile], 1;");
  expect_kernel_fault("never written.*block \\(1,",
                      "mov.u32 %r0, %ctaid.x; setp.eq.u32 %p0, %r0, 0; @%p0 st.shared.u32 [%mine], 0; "
                      "ld.shared.u32 %r0, [%mine];",
                      {.grid = 2});
}

TEST(KernelFaults, VectorLoadIsJudgedByThePartsUsed) {
  const std::string load = "st.shared.u32 [tile], 9; ld.shared.v2.u32 {%r0, %r1}, [tile];";
  expect_kernel_fault("never written", load + "add.u32 %r0, %r0, %r1;", {.block = 1});
  EXPECT_EQ(answers(load, {.block = 1})[0], 9U);
}

TEST(Races, WithinAWarp) {
  expect_kernel_fault("shared-memory race.*read from a write by thread 1", kWriteMine + read_partner(1));
  expect_kernel_fault("write from a read by thread 1",
                      kWriteMine + kWarpBarrier + read_partner(1) + kWriteMine);
  expect_kernel_fault("write from a write by thread 0", "st.shared.u32 [tile], 7;");
  expect_kernel_fault("race", kWriteMine + "ld.volatile.shared.u32 %r0, [tile];");
  expect_kernel_fault("write from a read",
                      kWriteMine + kWarpBarrier + "ld.shared.u32 %r0, [tile];" + kWriteMine);
  EXPECT_EQ(answers(kWriteMine + kWarpBarrier + read_partner(1) + kWarpBarrier + kWriteMine)[4], 5U);
}

TEST(Races, ShufflesAndVotesDoNotOrderMemory) {
  expect_kernel_fault("race", kWriteMine + "shfl.sync.idx.b32 %r0, %t, 0, 31, -1;" + read_partner(1));
  expect_kernel_fault("race", kWriteMine + "vote.sync.ballot.b32 %r0, %p0, -1;" + read_partner(1));
}

TEST(Races, BetweenWarps) {
  const std::string all_read = kWriteMine + "bar.sync 0; ld.shared.u32 %r0, [tile+252];";
  expect_kernel_fault("race", kWriteMine + "bar.sync 0;" + kWriteMine + kWarpBarrier + read_partner(32),
                      {.block = 64});
  expect_kernel_fault("read by another warp", all_read + kWarpBarrier + kWriteMine, {.block = 64});
  EXPECT_EQ(answers(all_read + "bar.sync 0;" + kWriteMine, {.block = 64})[0], 63U);
}

TEST(Races, PartialBarriersOrderOnlyTheirLanes) {
  const std::string halves =
      "setp.lt.u32 %p0, %t, 16; selp.b32 %r3, 0xFFFF, 0xFFFF0000, %p0; bar.warp.sync %r3;";
  const std::string parities = "and.b32 %r3, %t, 1; shl.b32 %r3, 0x55555555, %r3; bar.warp.sync %r3;";
  expect_kernel_fault("race", kWriteMine + halves + read_partner(16));
  expect_kernel_fault("race", kWriteMine + parities + read_partner(17));
  EXPECT_EQ(answers(kWriteMine + halves + read_partner(8))[0], 8U);
  // Lane 0 meets lane 16, which has met lane 17.
  EXPECT_EQ(answers(kWriteMine + halves + parities + read_partner(17))[0], 17U);
}

TEST(Races, NeighbouringBytesAreDistinct) {
  const std::string write_byte = "mov.u32 %r1, tile; add.u32 %r1, %r1, %t; st.shared.u8 [%r1], %t;";
  expect_kernel_fault("race", write_byte + "ld.shared.u32 %r0, [tile];");
  EXPECT_EQ(answers(write_byte + kWarpBarrier + "ld.shared.u32 %r0, [tile];")[9], 0x03020100U);
}

TEST(Races, AtomicsRaceOnlyWithPlainAccesses) {
  const std::string add = kWriteMine + "bar.sync 0; red.shared.add.u32 [tile], 2;";
  expect_kernel_fault("race", add + "ld.shared.u32 %r0, [tile];");
  EXPECT_EQ(answers(add + "bar.sync 0; ld.shared.u32 %r0, [tile];", {.block = 64})[0], 128U);
}

TEST(Races, InGlobalMemory) {
  const std::string write = "st.global.u32 [%out], %t;";
  const std::string read = "ld.global.u32 %r0, [%data+12];";
  expect_kernel_fault("global-memory race", write + read);
  EXPECT_EQ(answers(write + kWarpBarrier + read + kWarpBarrier)[0], 3U);
}

TEST(Barriers, MissedByLanesThatExit) {
  const std::string leave = "setp.ge.u32 %p0, %t, 20; @%p0 ret;";
  for (const char* meeting : {"bar.sync 0;", "bar.warp.sync -1;", "shfl.sync.down.b32 %r0, %t, 1, 31, -1;",
                              "vote.sync.any.pred %p1, %p0, -1;", "match.any.sync.b32 %r0, %t, -1;"}) {
    expect_kernel_fault("never reached by thread 20, which has exited", leave + meeting);
  }
  expect_kernel_fault("never reached by thread 32", "setp.ge.u32 %p0, %t, 32; @%p0 ret; bar.sync 0;",
                      {.block = 64});
  EXPECT_EQ(answers(leave + "shfl.sync.idx.b32 %r0, %t, 19, 31, 0xFFFFF;")[0], 19U);
}

TEST(Barriers, MissedByLanesThatWaitElsewhere) {
  const std::string split = "setp.lt.u32 %p0, %t, 16;";
  expect_kernel_fault("waits elsewhere", split + "@%p0 bar.sync 0; @!%p0 bar.sync 0;");
  expect_kernel_fault("waits at PTX line", "setp.lt.u32 %p0, %t, 32; @%p0 bar.sync 0; @!%p0 bar.sync 0;",
                      {.block = 64});
  EXPECT_EQ(
      answers(kWriteMine + split + "@%p0 bar.warp.sync -1; @!%p0 bar.warp.sync -1;" + read_partner(16))[0],
      16U);
}

TEST(Barriers, BadMemberMasks) {
  expect_kernel_fault("leaves out the thread itself", "bar.warp.sync 0xFFFF;");
  expect_kernel_fault("different member masks",
                      "setp.eq.u32 %p0, %t, 0; selp.b32 %r0, 3, -1, %p0; bar.warp.sync %r0;");
}

TEST(LaunchLimits, AreEnforced) {
  expect_kernel_fault("threads in a block is 1025", "", {.block = 1025});
  expect_kernel_fault("threads in a block is 2048", "", {.block = {32, 64}});
  expect_kernel_fault("grid's x is 0", "", {.grid = 0});
  expect_kernel_fault("grid's y is 65536", "", {.grid = {1, 65536}});
  expect_kernel_fault("dynamic shared memory is 45057", "", {.shared_bytes = (44 << 10) + 1});
}

TEST(LaunchLimits, LargeSharedMemoryNeedsAnOptIn) {
  for (const auto& [device, kibibytes] :
       {std::pair{"t4", 64}, {"a100", 163}, {"rtx4090", 99}, {"h100", 227}}) {
    const int room = (kibibytes << 10) - PtxKernel::kStaticSharedBytes;
    expect_success({{"DEVICES", device}}, [room] {
      const std::string last = "[dynamic+" + std::to_string(room - 4) + "]";
      const std::string store = "st.shared.u32 " + last + ", 8; ";
      const std::string load = "ld.shared.u32 %r0, " + last + "; st.u32 [%out], %r0;";
      const PtxKernel kernel(store + load);
      const auto attribute = cudaFuncAttributeMaxDynamicSharedMemorySize;
      EXPECT_EQ(cudaFuncSetAttribute(kernel.function(), attribute, room + 1), cudaErrorInvalidValue);
      EXPECT_EQ(cudaFuncSetAttribute(kernel.function(), attribute, room), cudaSuccess);
      EXPECT_EQ(kernel.run({.block = 1, .shared_bytes = static_cast<std::size_t>(room)})[0], 8U);
    });
  }
}

}  // namespace
}  // namespace vgpu::probes
