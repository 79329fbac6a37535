#include "host/jobs/message.hpp"

#include <fmt/core.h>

namespace exactq {
namespace {

struct Head {
  Say say;
  uint32_t engine;
  uint64_t first;
  uint64_t count;
};

}  // namespace

Packet to_packet(int rank, const Message& message) {
  const Head head = {message.say, message.engine, message.range.first, message.range.count};
  return {rank, std::string(reinterpret_cast<const char*>(&head), sizeof head) + message.body};
}

Message to_message(const Packet& packet) {
  Head head{};
  std::memcpy(&head, packet.bytes.data(), sizeof head);
  return {head.say, head.engine, {head.first, head.count}, packet.bytes.substr(sizeof head)};
}

Message failure_message(uint32_t engine) {
  try {
    throw;
  } catch (const std::exception& error) {
    return {Say::failed, engine, {}, char(exit_code(error)) + std::string(error.what())};
  }
}

void rethrow_failure(const Message& message, int rank) {
  if (message.say != Say::failed) return;
  const std::string text = fmt::format("on rank {}: {}", rank, message.body.substr(1));
  switch (uint8_t(message.body[0])) {
    case 2: throw InputError(text);
    case 3: throw LimitError(text);
    case 130: throw Interrupted();
    default: throw SystemError(text);
  }
}

}  // namespace exactq
