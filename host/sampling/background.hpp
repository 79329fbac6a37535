// A driver can take seconds to start or to compile, and cannot be interrupted. So it is called from threads
// that a run can walk away from.
#pragma once

#include <chrono>
#include <functional>
#include <future>

#include "host/sampling/task.hpp"

namespace exactq {

/// The result of work in the background, which is asked to stop once nobody waits for it.
template <class Result>
class Pending {
 public:
  Pending(std::future<Result> result, std::shared_ptr<StopFlag> abandoned)
      : result_(std::move(result)), abandoned_(std::move(abandoned)) {}
  Pending(Pending&&) = delete;
  ~Pending() { abandoned_->raise(); }

  /// Throws what the work threw, or what `heartbeat` throws meanwhile.
  Result get(const Heartbeat& heartbeat) {
    while (result_.wait_for(std::chrono::milliseconds(2)) != std::future_status::ready) heartbeat();
    return result_.get();
  }
  Result get(const StopFlag& stop) {
    return get([&] { stop.check(); });
  }

 private:
  std::future<Result> result_;
  std::shared_ptr<StopFlag> abandoned_;
};

/// A thread that works through a queue. It outlives this object until the queue is empty, so the work must
/// own all that it uses. The process waits for it at exit.
class Background {
 public:
  Background();
  Background(Background&&) = delete;
  ~Background();

  /// `work` must not throw. It is also destroyed on the thread.
  void post(std::function<void()> work);

  /// Queues `work(abandoned)`.
  template <class Work, class Result = std::invoke_result_t<Work, const StopFlag&>>
  Pending<Result> begin(Work work) {
    auto promise = std::make_shared<std::promise<Result>>();
    auto abandoned = std::make_shared<StopFlag>();
    std::future<Result> result = promise->get_future();
    post([promise, abandoned, work = std::move(work)] {
      try {
        promise->set_value(work(*abandoned));
      } catch (...) {
        promise->set_exception(std::current_exception());
      }
    });
    return {std::move(result), abandoned};
  }

  /// Whether an exit would still have to wait, after a moment.
  static bool any_at_work();
  /// Waits for the threads whose owners have gone.
  static void finish_leftovers();
  /// Makes the exit wait before it calls the handlers that have been registered so far.
  static void finish_first_at_exit();

 private:
  struct Queue;
  std::shared_ptr<Queue> queue_;
};

}  // namespace exactq
