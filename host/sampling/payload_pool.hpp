#pragma once

#include <cstdint>
#include <mutex>
#include <vector>

namespace exactq {

/// A range's yield as plain words, which is how it is stored and sent.
using Payload = std::vector<uint32_t>;

/// Keeps the memory of large payloads for later ones. Fresh pages cost the host more than a GPU takes to fill
/// them with cheap samples. Any thread may call it.
class PayloadPool {
 public:
  /// An empty one with room for so many words.
  Payload take(size_t words);
  void give_back(Payload payload);

 private:
  std::mutex mutex_;
  std::vector<Payload> spare_;
  bool is_used_ = false;  ///< A run on the CPU alone takes none, so it keeps none.
};

}  // namespace exactq
