#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <vector>

#include "kernels/cpu/aligned_bytes.hpp"

namespace exactq {

/// Owns copies of constant tables, where one device can read them.
class Arena {
 public:
  virtual ~Arena() = default;

  template <class T>
  const T* place(const std::vector<T>& table) {
    return static_cast<const T*>(copy(table.data(), table.size() * sizeof(T)));  // NOLINT(bugprone-multi-*)
  }

 private:
  virtual const void* copy(const void* data, std::size_t bytes) = 0;
};

class HostArena final : public Arena {
 private:
  const void* copy(const void* data, std::size_t bytes) override {
    std::byte* place = tables_.emplace_back(bytes).data();
    std::uninitialized_copy_n(static_cast<const std::byte*>(data), bytes, place);
    return place;
  }

  std::vector<AlignedBytes> tables_;
};

}  // namespace exactq
