#include "tests/virtual_gpu/runtime/streams.hpp"

namespace vgpu {

bool Milestone::is_reached() const { return !stream || stream->finished_tasks >= tasks; }

void Milestone::reach() const {
  while (!is_reached()) {
    const Stream::Task task = std::move(stream->pending.front());
    stream->pending.pop_front();
    for (const Milestone& prerequisite : task.prerequisites) prerequisite.reach();
    if (task.work) task.work();
    ++stream->finished_tasks;
  }
}

Milestone end_of(const std::shared_ptr<Stream>& stream) {
  return {stream, stream->finished_tasks + stream->pending.size()};
}

Streams::Streams(int device) : default_(std::make_shared<Stream>()) { default_->device = device; }

std::shared_ptr<Stream> Streams::create(bool is_blocking) {
  auto stream = std::make_shared<Stream>();
  stream->device = default_->device;
  stream->is_blocking = is_blocking;
  return stream;
}

void Streams::enqueue(const std::shared_ptr<Stream>& stream, Stream::Task task) {
  std::erase_if(busy_, [&](const auto& other) { return other == stream || other->pending.empty(); });
  for (const std::shared_ptr<Stream>& other : busy_) {
    if (stream->is_blocking && other->is_blocking && (stream == default_ || other == default_)) {
      task.prerequisites.push_back(end_of(other));
    }
  }
  stream->pending.push_back(std::move(task));
  busy_.push_back(stream);
}

void Streams::finish(const std::shared_ptr<Stream>& stream) {
  // Waiting for the default stream also waits for the blocking streams.
  if (stream == default_) enqueue(stream, {});
  end_of(stream).reach();
}

// The latest work goes first, so that work which forgot to wait for another stream overtakes it.
void Streams::finish_all() {
  for (; !busy_.empty(); busy_.pop_back()) end_of(busy_.back()).reach();
}

}  // namespace vgpu
