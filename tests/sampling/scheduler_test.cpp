// How the CPU and GPUs share a range, with engines that yield each replica's index.
#include "host/sampling/scheduler.hpp"

#include <gmock/gmock.h>

#include <numeric>
#include <thread>

namespace exactq::test {
namespace {

using std::chrono::milliseconds;

class IndexEngine final : public Engine {
 public:
  using Delay = std::function<void(uint64_t count, const StopFlag&)>;

  IndexEngine(std::optional<int> gpu, Delay delay, uint64_t wave = 4096)
      : gpu_(gpu), delay_(std::move(delay)), wave_(wave) {}

  Payload run(std::span<const Range> ranges, const StopFlag& stop) override {
    std::vector<uint64_t> indices(ranges.back().end() - ranges.front().first);
    std::iota(indices.begin(), indices.end(), ranges.front().first);
    delay_(indices.size(), stop);
    finished.insert(finished.end(), indices.begin(), indices.end());
    return to_payload(indices);
  }
  [[nodiscard]] std::optional<int> gpu() const override { return gpu_; }
  Readiness start(std::optional<uint64_t> probe, const StopFlag& /*stop*/) override {
    return {wave_, probe ? 0.01 : 0};
  }

  std::vector<uint64_t> finished;

 private:
  std::optional<int> gpu_;
  Delay delay_;
  uint64_t wave_;
};

class Sharing : public testing::Test {
 protected:
  static constexpr Range all = {7, 300'000};

  /// A core that would take an hour by itself, until it is `hurried_`.
  Sharing() {
    add(std::nullopt, [this](uint64_t count, const StopFlag& stop) {
      for (; count > 0 && !hurried_; --count) {
        stop.check();
        std::this_thread::sleep_for(milliseconds(12));
      }
    });
  }

  void add(std::optional<int> gpu, IndexEngine::Delay delay) {
    engines_.push_back(std::make_unique<IndexEngine>(gpu, std::move(delay)));
  }

  void expect_every_index_in_order() {
    Task task;
    task.yield = Yield::coupling_times;
    const auto boundary = [](uint64_t index) { return (index / 1000 + 1) * 1000; };
    std::vector<uint64_t> found;
    const auto deliver = [&](Range done, const Payload& payload) {
      EXPECT_LE(done.end(), boundary(done.first));
      std::ranges::copy(from_payload<uint64_t>(payload), std::back_inserter(found));
      return Verdict::proceed;
    };
    run_schedule(task, engines_, {all, deliver, {}, boundary});
    std::vector<uint64_t> expected(all.count);
    std::iota(expected.begin(), expected.end(), all.first);
    EXPECT_TRUE(found == expected);
  }

  Engines engines_;
  std::atomic<bool> hurried_ = false;
};

TEST_F(Sharing, GpusJoinASlowCore) {
  for (const int gpu : {0, 0, 1})
    add(gpu,
        [](uint64_t /*count*/, const StopFlag& /*stop*/) { std::this_thread::sleep_for(milliseconds(30)); });
  expect_every_index_in_order();
  uint64_t contributed = 0;
  for (const auto& engine : engines_) contributed += engine->contributed;
  EXPECT_GT(contributed, all.count / 2);
}

TEST_F(Sharing, TheCoreTakesOverFromAGpuThatHangs) {
  add(0, [this, batches = 0](uint64_t /*count*/, const StopFlag& stop) mutable {
    if (++batches < 3) return;
    for (hurried_ = true;; stop.check()) std::this_thread::sleep_for(milliseconds(1));
  });
  expect_every_index_in_order();
  EXPECT_TRUE(hurried_);
}

TEST_F(Sharing, WhatTheCoreHasDoneOfALateBatchCountsWhenTimeIsUp) {
  // The core stalls in the middle of a part that it has taken over from a GPU, which hangs.
  std::atomic<bool> gpu_hangs = false;
  std::atomic<bool> core_hangs = false;
  uint64_t done_by_core = 0;
  const auto hang = [](std::atomic<bool>& flag, const StopFlag& stop) {
    for (flag = true;; stop.check()) std::this_thread::sleep_for(milliseconds(1));
  };
  engines_.clear();
  add(std::nullopt, [&](uint64_t count, const StopFlag& stop) {
    if (gpu_hangs && done_by_core >= 8) hang(core_hangs, stop);
    std::this_thread::sleep_for(milliseconds(110 * count));
    done_by_core += count;
  });
  for (int stream = 0; stream < 2; ++stream)
    add(0, [&](uint64_t /*count*/, const StopFlag& stop) { hang(gpu_hangs, stop); });
  Task task;
  task.yield = Yield::coupling_times;
  uint64_t next = 0;
  const auto deliver = [&](Range done, const Payload& /*payload*/) {
    EXPECT_EQ(std::exchange(next, done.end()), done.first);
    return Verdict::proceed;
  };
  const auto tick = [&] { return core_hangs ? Verdict::stop : Verdict::proceed; };
  EXPECT_EQ(run_schedule(task, engines_, {{0, 128}, deliver, tick}), Verdict::stop);
  EXPECT_GT(next, 0);
  EXPECT_THAT(dynamic_cast<IndexEngine&>(*engines_[0]).finished, testing::Not(testing::Contains(next)));
}

TEST(PayloadPool, LendsTheSameMemoryAgain) {
  PayloadPool pool;
  Payload first = pool.take(3'000'000);
  first.push_back(1);
  const uint32_t* memory = first.data();
  pool.give_back(std::move(first));
  const Payload larger = pool.take(5'000'000);
  const Payload again = pool.take(4'000'000);
  EXPECT_GE(larger.capacity(), 5'000'000);
  EXPECT_EQ(again.data(), memory);
  EXPECT_TRUE(again.empty());
}

TEST_F(Sharing, AGpuAloneBeginsWithASmallBatch) {
  for (const uint64_t wave : {40, 256, 4096}) {
    uint64_t first = 0;
    const auto note_first = [&](uint64_t count, const StopFlag& /*stop*/) {
      first = first == 0 ? count : first;
    };
    engines_.clear();
    engines_.push_back(std::make_unique<IndexEngine>(0, note_first, wave));
    expect_every_index_in_order();
    EXPECT_EQ(first, std::min<uint64_t>(wave, 256));
  }
}

TEST(Pace, ExpectsLessOfReplicasThatLoseTheirWarps) {
  Pace pace({.wave = 10'000, .most_spread = 1000});
  pace.note(256, 1);
  EXPECT_LT(pace.seconds_for(1000), 2);
  EXPECT_GT(pace.seconds_for(1001), 4);
  pace.note(2000, 1.5);
  EXPECT_LT(pace.seconds_for(10'000), 3);
}

TEST_F(Sharing, AGpuThatFailsAtWorkEndsTheRun) {
  add(0, [](uint64_t /*count*/, const StopFlag& /*stop*/) { throw SystemError("it failed"); });
  EXPECT_THROW(expect_every_index_in_order(), SystemError);
}

}  // namespace
}  // namespace exactq::test
