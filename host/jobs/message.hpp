// What rank 0 and the other ranks say to each other. A rank's engines are numbered from 0.
#pragma once

#include <exception>

#include "host/jobs/transport.hpp"
#include "host/sampling/devices.hpp"

namespace exactq {

enum class Say : uint32_t {
  start,   ///< Make engines. The body is a Setup, a line with the device, and a manifest.
  ready,   ///< The answer: an EngineKind for each.
  wake,    ///< Start a GPU's engine. The range is the replica to probe with, or empty.
  awake,   ///< The answer: a Readiness.
  run,     ///< Give the engine the ranges in the body.
  result,  ///< The answer: a payload. `range.count` is the microseconds that went on loading kernels.
  cancel,  ///< Abandon the engine's start or range, which is still answered.
  failed,  ///< Instead of an answer: an exit code as a byte, and a message.
  quit,
};

struct Setup {
  uint64_t max_steps;
  uint64_t max_memory;  ///< 0 for the rank's own default.
  int32_t threads;
  Yield yield;
};

struct EngineKind {
  int64_t gpu;  ///< Its number, or -1.
  uint64_t filling_count;
};

struct Message {
  Say say = Say::quit;
  uint32_t engine = 0;
  Range range;
  std::string body;
};

template <class Values>
std::string to_body(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0])};
}

Packet to_packet(int rank, const Message& message);
Message to_message(const Packet& packet);

/// The exception in flight, as an answer.
Message failure_message(uint32_t engine);
/// Throws what a `failed` message stands for; returns if it is another kind.
void rethrow_failure(const Message& message, int rank);

}  // namespace exactq
