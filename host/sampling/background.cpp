#include "host/sampling/background.hpp"

#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <cstdlib>
#include <deque>
#include <list>
#include <mutex>
#include <thread>

namespace exactq {
namespace {

/// The threads whose owners have gone.
struct Leftovers {
  std::mutex mutex;
  /// Whether each has ended. Dropping one joins its thread.
  std::list<std::shared_ptr<std::atomic<bool>>> entries;
};

/// The child of a fork has none of its parent's threads, so it starts a list of its own. No list is
/// destroyed, since exit handlers use it.
Leftovers& leftovers() {
  struct Owned {
    pid_t process = getpid();
    Leftovers list;
  };
  static std::atomic<Owned*> current = new Owned;
  if (Owned* found = current; found->process != getpid()) current.compare_exchange_strong(found, new Owned);
  return current.load()->list;
}

}  // namespace

struct Background::Queue {
  void serve() {
    std::unique_lock lock(mutex);
    for (;;) {
      changed.wait(lock, [&] { return closed || !waiting.empty(); });
      if (waiting.empty()) return;
      std::function<void()> work = std::move(waiting.front());
      waiting.pop_front();
      lock.unlock();
      work();
      work = nullptr;
      lock.lock();
    }
  }

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::function<void()>> waiting;
  bool closed = false;
  std::atomic<bool> ended = false;
  std::jthread thread;
};

Background::Background() : queue_(std::make_shared<Queue>()) {
  static std::once_flag registered;
  std::call_once(registered, finish_first_at_exit);
  queue_->thread = std::jthread([queue = queue_.get()] {
    queue->serve();
    queue->ended = true;
  });
}

Background::~Background() {
  {
    const std::lock_guard lock(queue_->mutex);
    queue_->closed = true;
  }
  queue_->changed.notify_one();
  Leftovers& left = leftovers();
  const std::lock_guard lock(left.mutex);
  left.entries.remove_if([](const auto& ended) { return ended->load(); });
  left.entries.emplace_back(queue_, &queue_->ended);
}

void Background::post(std::function<void()> work) {
  const std::lock_guard lock(queue_->mutex);
  queue_->waiting.push_back(std::move(work));
  queue_->changed.notify_one();
}

bool Background::any_at_work() {
  Leftovers& left = leftovers();
  const std::lock_guard lock(left.mutex);
  const auto any = [&] {
    return std::ranges::any_of(left.entries, [](const auto& ended) { return !*ended; });
  };
  for (int waits = 0; waits < 30 && any(); ++waits) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return any();
}

void Background::finish_leftovers() {
  Leftovers& left = leftovers();
  const std::lock_guard lock(left.mutex);
  left.entries.clear();
}

void Background::finish_first_at_exit() { static_cast<void>(std::atexit(finish_leftovers)); }

}  // namespace exactq
