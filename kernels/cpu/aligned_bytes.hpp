#pragma once

#include <cstddef>
#include <vector>

namespace exactq {

/// Zeroed host memory that starts on a cache line and shares none with anything else.
class AlignedBytes {
 public:
  explicit AlignedBytes(std::size_t bytes = 0) : lines_(bytes / sizeof(Line) + 1) {}

  [[nodiscard]] std::byte* data() { return as<std::byte>(); }
  template <class Word>
  [[nodiscard]] Word* as() {
    return reinterpret_cast<Word*>(lines_.data());
  }

 private:
  struct alignas(64) Line {
    std::byte bytes[64];
  };
  std::vector<Line> lines_;
};

}  // namespace exactq
