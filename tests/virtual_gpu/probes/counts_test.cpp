// The counters, against counts worked out from the PTX.
#include <gtest/gtest.h>

#include <cstdio>
#include <fstream>

#include "tests/virtual_gpu/probes/new_process.hpp"
#include "tests/virtual_gpu/probes/ptx_kernel.hpp"

namespace vgpu::probes {
namespace {

// The preamble and the final ret.
constexpr int kFrame = PtxKernel::kPreambleInstructions + 1;

class Counts : public testing::Test {
 protected:
  void measure(const std::string& body, const Shape& shape = {}, int launches = 1) {
    // The new process has another id, but inherits the variable.
    const std::string fresh_path = testing::TempDir() + "virtual-gpu-counts-" + std::to_string(getpid());
    setenv("EXACTQ_VGPU_TEST_COUNTS", fresh_path.c_str(), 0);
    const std::string path = std::getenv("EXACTQ_VGPU_TEST_COUNTS");
    expect_success({{"COUNTS", path}}, [&] {
      const PtxKernel kernel(body);
      for (int launch = 0; launch < launches; ++launch) kernel.run(shape);
    });
    std::ifstream file(path);
    std::getline(file, json_, '\0');
    std::remove(path.c_str());
  }

  // -1 if the report lacks it.
  int count(const std::string& name) const {
    const std::size_t key = json_.find('"' + name + "\": ");
    return key == std::string::npos ? -1 : std::stoi(json_.substr(key + name.size() + 4));
  }

 private:
  std::string json_;
};

TEST_F(Counts, StraightCode) {
  measure("bar.sync 0; bar.warp.sync -1; ld.global.u32 %rd0, [%out];", {.grid = 3, .block = 40}, 2);
  EXPECT_EQ(count("launches"), 2);
  EXPECT_EQ(count("host_synchronisations"), 2);
  EXPECT_EQ(count("warp_instructions"), 2 * 3 * 2 * (kFrame + 3));
  EXPECT_EQ(count("active_lanes"), 2 * 3 * 40 * (kFrame + 3));
  EXPECT_EQ(count("block_threads"), 40);
  EXPECT_EQ(count("block_barriers"), 2 * 3);
  EXPECT_EQ(count("warp_barriers"), 2 * 3 * 2);
}

TEST_F(Counts, LanesRejoinAfterABranchPlacedAtTheEnd) {
  measure(R"(setp.lt.u32 %p0, %t, 8; @%p0 bra RARE;
             add.u32 %r0, %t, 1;
    JOIN:    add.u32 %r0, %r0, 2; add.u32 %r0, %r0, 3; bra DONE;
    RARE:    add.u32 %r0, %t, 4; bra JOIN;
    DONE:)");
  EXPECT_EQ(count("warp_instructions"), kFrame + 2 + 1 + 2 + 3);
  EXPECT_EQ(count("active_lanes"), 32 * (kFrame + 2 + 3) + 24 * 1 + 8 * 2);
}

TEST_F(Counts, LanesRejoinAfterALoopOfUnevenLength) {
  // Lane t goes round t + 1 times. The loop's exit comes before it in the text.
  measure(R"(mov.u32 %r0, 0; bra LOOP;
    AFTER:   add.u32 %r0, %r0, 1; bra DONE;
    LOOP:    setp.eq.u32 %p0, %r0, %t; add.u32 %r0, %r0, 1; @%p0 bra AFTER; bra LOOP;
    DONE:)");
  EXPECT_EQ(count("warp_instructions"), kFrame + 4 + 32 * 3 + 31);
  EXPECT_EQ(count("active_lanes"), 32 * (kFrame + 4) + 3 * (32 * 33 / 2) + 31 * 32 / 2);
}

TEST_F(Counts, BankConflicts) {
  struct Stride {
    const char* type;
    int bytes;
    int wavefronts;
    int conflicts;
  };
  for (const Stride& test :
       {Stride{"u32", 4, 1, 0}, Stride{"u32", 8, 2, 1}, Stride{"u32", 12, 1, 0}, Stride{"u32", 128, 32, 31},
        Stride{"u8", 1, 1, 0}, Stride{"u64", 8, 2, 0}, Stride{"u64", 16, 4, 2}}) {
    // A store with the stride, then a broadcast.
    measure("mov.u32 %r0, tile; mad.lo.u32 %r0, %t, " + std::to_string(test.bytes) + ", %r0; st.shared." +
            test.type + " [%r0], 0; bar.sync 0; ld.shared.u8 %r0, [tile];");
    EXPECT_EQ(count("shared_wavefronts"), test.wavefronts + 1) << test.type << " " << test.bytes;
    EXPECT_EQ(count("bank_conflicts"), test.conflicts) << test.type << " " << test.bytes;
  }
}

}  // namespace
}  // namespace vgpu::probes
