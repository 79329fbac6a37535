// Corners of the instruction set that compiled code seldom reaches, worked out from the PTX manual.
#include <gtest/gtest.h>

#include "tests/virtual_gpu/probes/ptx_kernel.hpp"

namespace vgpu::probes {
namespace {

struct Case {
  const char* ptx;  // leaves its answer in %r0
  std::uint32_t expected;
  unsigned lane = 0;
};

void expect_answers(std::initializer_list<Case> cases) {
  for (const Case& test : cases) {
    const PtxKernel kernel(std::string(test.ptx) + "st.global.u32 [%out], %r0;");
    EXPECT_EQ(kernel.run()[test.lane], test.expected) << test.ptx;
  }
}

TEST(Instructions, ShiftsAndFields) {
  expect_answers({
      {"shl.b32 %r0, 1, 32;", 0},
      {"shr.u32 %r0, -1, 32;", 0},
      {"shr.s32 %r0, -8, 99;", 0xFFFFFFFF},
      {"shf.l.wrap.b32 %r0, 0xF0000000, 1, 36;", 0x1F},
      {"shf.l.clamp.b32 %r0, 7, 1, 36;", 7},
      {"shf.r.clamp.b32 %r0, 7, 1, 36;", 1},
      {"bfe.u32 %r0, 0xABCD, 4, 8;", 0xBC},
      {"bfe.s32 %r0, 0xABCD, 4, 8;", 0xFFFFFFBC},
      {"bfe.s32 %r0, 0x80000000, 28, 8;", 0xFFFFFFF8},
      {"bfe.s32 %r0, -1, 4, 0;", 0},
      {"bfi.b32 %r0, 0xFFF, 0x1234, 4, 8;", 0x1FF4},
      {"bfi.b32 %r0, 0xFF, 0, 28, 8;", 0xF0000000},
      {"bfind.u32 %r0, 0;", 0xFFFFFFFF},
      {"bfind.s32 %r0, -9;", 3},
      {"bfind.shiftamt.u64 %r0, 2;", 62},
      {"bmsk.clamp.b32 %r0, 4, 8;", 0xFF0},
      {"fns.b32 %r0, 0xAAAAAAAA, 3, 2;", 5},
      {"fns.b32 %r0, 0xAAAAAAAA, 2, -1;", 1},
      {"lop3.b32 %r0, 0xF0, 0xCC, 0xAA, 0x6A;", 0x6A},
      {"prmt.b32 %r0, 0x44332211, 0x88776655, 0x0F74;", 0x11FF8855},
      {"mov.u32 %r1, 0x0F74; prmt.b32 %r0, 0x44332211, 0x88776655, %r1;", 0x11FF8855},
  });
}

TEST(Instructions, Arithmetic) {
  expect_answers({
      {"div.s32 %r0, 0x80000000, -1;", 0x80000000},
      {"rem.s32 %r0, -7, 2;", 0xFFFFFFFF},
      {"mul.wide.s16 %r0, -3, 300;", 0xFFFFFC7C},
      {"add.cc.u32 %r1, -1, 1; addc.cc.u32 %r1, -1, 0; addc.u32 %r0, 5, 0;", 6},
      {"sub.cc.u32 %r1, 0, 1; subc.u32 %r0, 5, 1;", 3},
      {"mad.lo.cc.u32 %r1, -1, -1, -1; madc.hi.u32 %r0, -1, -1, 0;", 0xFFFFFFFF},
      {"dp2a.hi.s32.u32 %r0, 0xFFFF0002, 0x03050000, 1;", 8},
      {"min.s16x2 %r0, 0xFFFF0002, 0x00010001;", 0xFFFF0001},
      {"cvt.rzi.s32.f32 %r0, 0f7F800000;", 0x7FFFFFFF},
      {"cvt.rni.u32.f32 %r0, 0f40200000;", 2},
  });
}

TEST(Instructions, MovesAndPredicates) {
  expect_answers({
      {"st.u8 [%out], 0x80; ld.s8 %rd0, [%out]; mov.b64 {_, %r0}, %rd0;", 0xFFFFFFFF},
      {"mov.b32 {%rs0, %rs1}, 0x12345678; mov.b32 %r0, {%rs1, %rs0};", 0x56781234},
      {"mov.u32 %r0, 1; { .reg .b32 %r0; mov.u32 %r0, 2; }", 1},
      {"setp.eq.u32 %p0, 0, 1; setp.lt.and.s32 %p1|%p2, 3, 2, !%p0; selp.u32 %r0, 7, 8, %p2;", 7},
      {"ld.const.u32 %r0, [table+4];", 6},
      {"cvta.shared.u64 %rd0, tile; isspacep.shared %p0, %rd0; selp.u32 %r0, 1, 0, %p0;", 1},
      {"st.u32 [%out], 3; atom.inc.u32 %r1, [%out], 3; atom.dec.u32 %r1, [%out], 9; ld.u32 %r0, [%out];", 9},
  });
}

TEST(Instructions, AcrossLanes) {
  constexpr const char* kJump = R"(rem.u32 %r1, %t, 3; CASES: .branchtargets A, B, C; brx.idx %r1, CASES;
      A: mov.u32 %r0, 10; bra DONE; B: mov.u32 %r0, 20; bra DONE; C: activemask.b32 %r0; DONE:)";
  expect_answers({
      {kJump, 10, 3},
      {kJump, 20, 31},
      {kJump, 0x24924924, 2},
      {"shfl.sync.up.b32 %r1|%p0, %t, 2, 0x1800, -1; selp.u32 %r0, %r1, 99, %p0;", 99, 9},
      {"shfl.sync.up.b32 %r1|%p0, %t, 2, 0x1800, -1; selp.u32 %r0, %r1, 99, %p0;", 8, 10},
      {"setp.lt.u32 %p0, %t, 40; vote.sync.uni.pred %p1, !%p0, -1; selp.u32 %r0, 1, 0, %p1;", 1},
      {"match.all.sync.b32 %r0|%p0, %t, -1;", 0},
      {"match.all.sync.b64 %r0|%p0, %data, -1;", 0xFFFFFFFF},
  });
}

}  // namespace
}  // namespace vgpu::probes
