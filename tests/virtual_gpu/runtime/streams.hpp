// Asynchronous work, which is put off until something waits for it.
#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <vector>

namespace vgpu {

struct Stream;

// The moment at which a stream has finished its first `tasks` tasks.
struct Milestone {
  std::shared_ptr<Stream> stream;
  std::uint64_t tasks = 0;

  bool is_reached() const;
  // Runs the work that this moment depends on, and no other.
  void reach() const;
};

struct Stream {
  struct Task {
    std::vector<Milestone> prerequisites;
    std::function<void()> work;
  };

  int device = 0;
  bool is_blocking = true;  // whether it keeps order with the default stream
  std::uint64_t finished_tasks = 0;
  std::deque<Task> pending;
  std::chrono::steady_clock::time_point idle_at;  // when its modelled work ends
};

Milestone end_of(const std::shared_ptr<Stream>& stream);

// The streams of one device.
class Streams {
 public:
  explicit Streams(int device);

  const std::shared_ptr<Stream>& default_stream() const { return default_; }
  std::shared_ptr<Stream> create(bool is_blocking);
  void enqueue(const std::shared_ptr<Stream>& stream, Stream::Task task);
  void finish(const std::shared_ptr<Stream>& stream);
  void finish_all();

 private:
  std::shared_ptr<Stream> default_;
  std::vector<std::shared_ptr<Stream>> busy_;  // in the order in which they last received work
};

}  // namespace vgpu
