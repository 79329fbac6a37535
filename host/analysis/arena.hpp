#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <vector>

namespace exactq {

/// Owns copies of constant tables, where one device can read them.
class Arena {
 public:
  virtual ~Arena() = default;

  template <class T>
  const T* place(const std::vector<T>& table) {
    return static_cast<const T*>(copy(table.data(), table.size() * sizeof(T)));
  }

 private:
  virtual const void* copy(const void* data, std::size_t bytes) = 0;
};

/// Zeroed host memory that starts on a cache line and shares none with anything else.
class AlignedBytes {
 public:
  explicit AlignedBytes(std::size_t bytes = 0) : lines_(bytes / sizeof(Line) + 1) {}
  [[nodiscard]] void* data() { return lines_.data(); }

 private:
  struct alignas(64) Line {
    std::byte bytes[64];
  };
  std::vector<Line> lines_;
};

class HostArena final : public Arena {
 private:
  const void* copy(const void* data, std::size_t bytes) override {
    void* place = tables_.emplace_back(bytes).data();
    std::uninitialized_copy_n(static_cast<const std::byte*>(data), bytes, static_cast<std::byte*>(place));
    return place;
  }

  std::vector<AlignedBytes> tables_;
};

}  // namespace exactq
