// The host's side: deferred work, devices, and failures on demand.
#include <gtest/gtest.h>

#include <csignal>
#include <thread>

#include "tests/virtual_gpu/probes/device_array.hpp"
#include "tests/virtual_gpu/probes/new_process.hpp"
#include "tests/virtual_gpu/probes/ptx_kernel.hpp"

namespace vgpu::probes {
namespace {

const Environment kTwoDevices{{"DEVICES", "t4,h100"}};

cudaStream_t new_stream(unsigned flags) {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, flags));
  return stream;
}

cudaEvent_t record(cudaStream_t stream) {
  cudaEvent_t event = nullptr;
  check(cudaEventCreate(&event));
  check(cudaEventRecord(event, stream));
  return event;
}

// Kernels append digits to a number in pinned memory, which so tells what has run and in what order.
class Deferral : public testing::Test {
 protected:
  Deferral() {
    check(cudaMallocHost(&pinned_, sizeof(int)));
    history() = 0;
  }
  ~Deferral() override { cudaFreeHost(pinned_); }

  int& history() { return *static_cast<int*>(pinned_); }

  void append(int digit, cudaStream_t stream) {
    const PtxKernel kernel("ld.u32 %r0, [%data]; mad.lo.u32 %r0, %r0, 10, " + std::to_string(digit) +
                           "; st.u32 [%data], %r0;");
    check(kernel.launch(pinned_, {.block = 1, .stream = stream}));
  }

  cudaStream_t first = new_stream(cudaStreamNonBlocking);
  cudaStream_t second = new_stream(cudaStreamNonBlocking);

 private:
  void* pinned_ = nullptr;
};

TEST_F(Deferral, OnlyAwaitedWorkRuns) {
  append(1, first);
  cudaEvent_t event = record(first);
  append(2, first);
  append(3, second);
  EXPECT_EQ(history(), 0);
  check(cudaEventSynchronize(event));
  EXPECT_EQ(history(), 1);
  check(cudaStreamSynchronize(second));
  EXPECT_EQ(history(), 13);
  check(cudaStreamDestroy(first));
  check(cudaDeviceSynchronize());
  EXPECT_EQ(history(), 132);
}

TEST_F(Deferral, LaterWorkOvertakesUnlessItWaits) {
  append(1, first);
  append(2, second);
  check(cudaDeviceSynchronize());
  append(3, first);
  check(cudaStreamWaitEvent(second, record(first)));
  append(4, second);
  check(cudaDeviceSynchronize());
  EXPECT_EQ(history(), 2134);
}

TEST_F(Deferral, DefaultStreamKeepsOrderWithBlockingStreamsOnly) {
  cudaStream_t blocking = new_stream(cudaStreamDefault);
  append(9, first);
  append(1, blocking);
  append(2, nullptr);
  append(3, blocking);
  check(cudaStreamSynchronize(blocking));
  EXPECT_EQ(history(), 123);
  append(4, blocking);
  check(cudaStreamSynchronize(cudaStreamLegacy));
  EXPECT_EQ(history(), 1234);
}

TEST_F(Deferral, CopiesAndFillsWaitToo) {
  const DeviceArray<int> word(1);
  check(cudaMemsetAsync(word.data(), 1, sizeof(int), first));
  check(cudaMemcpyAsync(&history(), word.data(), sizeof(int), cudaMemcpyDeviceToHost, first));
  EXPECT_EQ(static_cast<unsigned>(word.read()[0]), 0xCDCDCDCDU);
  EXPECT_EQ(history(), 0);
  check(cudaStreamSynchronize(first));
  EXPECT_EQ(history(), 0x01010101);
}

TEST_F(Deferral, PinnedSourceIsReadLateAndPageableSourceAtOnce) {
  const DeviceArray<int> words(2);
  int pageable = 0;
  check(cudaMemcpyAsync(words.data(), &history(), sizeof(int), cudaMemcpyHostToDevice));
  check(cudaMemcpyAsync(words.data() + 1, &pageable, sizeof(int), cudaMemcpyHostToDevice));
  history() = pageable = 5;
  EXPECT_EQ(words.read(), (std::vector{5, 0}));
}

TEST_F(Deferral, ElapsedTimeNeedsFinishedEvents) {
  cudaEvent_t start = record(first);
  append(1, first);
  cudaEvent_t end = record(first);
  float milliseconds = -1;
  EXPECT_EQ(cudaEventElapsedTime(&milliseconds, start, end), cudaErrorNotReady);
  check(cudaEventSynchronize(end));
  EXPECT_EQ(cudaEventElapsedTime(&milliseconds, start, end), cudaSuccess);
  EXPECT_GT(milliseconds, 0);
}

TEST(HostFaults, TouchingDeviceMemory) {
  expect_fault("the host touched device memory",
               [] { *static_cast<volatile int*>(DeviceArray<int>(1).data()) = 1; });
}

TEST(HostFaults, OtherCrashesAreLeftAlone) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT((cudaFree(nullptr), std::raise(SIGSEGV)), testing::KilledBySignal(SIGSEGV), "");
}

TEST(HostFaults, BadCopiesFreesAndHandles) {
  int host[2] = {};
  expect_fault("out of bounds",
               [&] { cudaMemcpy(host, DeviceArray<int>(1).data(), 8, cudaMemcpyDeviceToHost); });
  expect_fault("direction", [&] { cudaMemcpy(host, DeviceArray<int>(2).data(), 8, cudaMemcpyHostToDevice); });
  expect_fault("already freed", [] { cudaFree(DeviceArray<int>(1).data()); });
  expect_fault("stream that was destroyed", [] {
    cudaStream_t stream = new_stream(0);
    cudaStreamDestroy(stream);
    cudaStreamSynchronize(stream);
  });
}

TEST(HostFaults, BadSettings) {
  expect_fault("names 'k80'", [] { cudaFree(nullptr); }, {{"DEVICES", "t4,k80"}});
  expect_fault("whole number", [] { cudaFree(nullptr); }, {{"MEMORY", "1G"}});
}

TEST(Devices, AreDescribed) {
  expect_success(kTwoDevices, [] {
    int count = 0;
    check(cudaGetDeviceCount(&count));
    EXPECT_EQ(count, 2);
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, 1));
    EXPECT_STREQ(properties.name, "Virtual GPU (h100)");
    EXPECT_EQ(properties.major * 10 + properties.minor, 90);
    EXPECT_EQ(properties.multiProcessorCount, 132);
    EXPECT_EQ(cudaSetDevice(2), cudaErrorInvalidDevice);
  });
}

TEST(Devices, MayBeAbsent) {
  expect_success({{"DEVICES", "none"}}, [] {
    int count = -1;
    EXPECT_EQ(cudaGetDeviceCount(&count), cudaErrorNoDevice);
    EXPECT_EQ(count, 0);
    EXPECT_STREQ(cudaGetErrorName(cudaGetLastError()), "cudaErrorNoDevice");
  });
}

TEST(Devices, NeedPtxThatIsOldEnough) {
  expect_success(kTwoDevices, [] {
    const PtxKernel kernel("redux.sync.add.s32 %r0, %t, -1; st.u32 [%out], %r0;", 80);
    EXPECT_EQ(kernel.launch(nullptr), cudaErrorNoKernelImageForDevice);
    check(cudaSetDevice(1));
    EXPECT_EQ(kernel.run()[0], 31U * 32 / 2);
  });
}

TEST(Devices, DoNotShareMemoryOrStreams) {
  const auto use_on_second_device = [] {
    const DeviceArray<int> words(32);
    check(cudaSetDevice(1));
    PtxKernel("st.u32 [%out], 0;").launch(words.data());
    cudaDeviceSynchronize();
  };
  expect_fault("memory of device 0 used on device 1", use_on_second_device, kTwoDevices);
  const auto launch_on_second_device = [] {
    cudaStream_t stream = new_stream(0);
    check(cudaSetDevice(1));
    PtxKernel("").launch(nullptr, {.stream = stream});
  };
  expect_fault("stream of device 0 used on device 1", launch_on_second_device, kTwoDevices);
}

TEST(Devices, CurrentDeviceAndLastErrorArePerThread) {
  expect_success(kTwoDevices, [] {
    const PtxKernel kernel("st.u32 [%out], %t;");
    const auto work = [&](int device) {
      check(cudaSetDevice(device));
      for (int round = 0; round < 200; ++round) EXPECT_EQ(kernel.run()[7], 7U);
    };
    std::thread other([&] {
      work(1);
      EXPECT_EQ(cudaSetDevice(5), cudaErrorInvalidDevice);
    });
    work(0);
    other.join();
    int device = -1;
    check(cudaGetDevice(&device));
    EXPECT_EQ(device, 0);
    EXPECT_EQ(cudaGetLastError(), cudaSuccess);
  });
}

TEST(Devices, OccupancyFollowsTheTightestLimit) {
  expect_success({{"DEVICES", "a100"}}, [] {
    const PtxKernel kernel("");
    const auto blocks = [&](int threads, std::size_t shared_bytes) {
      int result = -1;
      check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&result, kernel.function(), threads, shared_bytes));
      return result;
    };
    EXPECT_EQ(blocks(32, 0), 32);
    EXPECT_EQ(blocks(257, 0), 2048 / 288);
    EXPECT_EQ(blocks(32, 28 << 10), 164 / (4 + 28 + 1));
    EXPECT_EQ(blocks(32, 60 << 10), 0);
  });
}

TEST(Failures, MemoryRunsOut) {
  expect_success({{"MEMORY", "1000"}}, [] {
    const auto free_bytes = [] {
      std::size_t available = 0, total = 0;
      check(cudaMemGetInfo(&available, &total));
      return available;
    };
    {
      const DeviceArray<char> most(600);
      EXPECT_EQ(free_bytes(), 400U);
      void* more = nullptr;
      EXPECT_EQ(cudaMalloc(&more, 401), cudaErrorMemoryAllocation);
    }
    EXPECT_EQ(free_bytes(), 1000U);
  });
}

TEST(Failures, ChosenAllocationFailsOnce) {
  expect_success({{"FAIL_ALLOCATION", "2"}}, [] {
    void* pointer = nullptr;
    EXPECT_EQ(cudaMalloc(&pointer, 1), cudaSuccess);
    EXPECT_EQ(cudaMalloc(&pointer, 1), cudaErrorMemoryAllocation);
    EXPECT_EQ(cudaMalloc(&pointer, 1), cudaSuccess);
    EXPECT_EQ(cudaGetLastError(), cudaErrorMemoryAllocation);
    EXPECT_EQ(cudaGetLastError(), cudaSuccess);
  });
}

TEST(Failures, ChosenLaunchFailsItsDeviceForGood) {
  expect_success({{"DEVICES", "a100,a100"}, {"FAIL_LAUNCH", "2"}}, [] {
    const PtxKernel kernel("st.u32 [%out], %t;");
    EXPECT_EQ(kernel.run()[3], 3U);
    EXPECT_EQ(kernel.launch(nullptr), cudaSuccess);
    EXPECT_EQ(cudaDeviceSynchronize(), cudaErrorLaunchFailure);
    EXPECT_EQ(cudaGetLastError(), cudaErrorLaunchFailure);
    EXPECT_EQ(kernel.launch(nullptr), cudaErrorLaunchFailure);
    check(cudaSetDevice(1));
    EXPECT_EQ(kernel.run()[3], 3U);
  });
}

}  // namespace
}  // namespace vgpu::probes
