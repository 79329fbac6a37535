#include "host/sampling/payload_pool.hpp"

#include <algorithm>
#include <bit>

namespace exactq {
namespace {

// The allocator keeps smaller ones itself.
constexpr size_t fewest_pooled_words = 1 << 18;
constexpr int most_of_a_size = 8;

}  // namespace

Payload PayloadPool::take(size_t words) {
  Payload payload;
  if (words >= fewest_pooled_words) {
    // Few sizes, so that most find a match. Pages that are never written cost nothing.
    words = std::bit_ceil(words);
    const std::lock_guard lock(mutex_);
    is_used_ = true;
    if (const auto found = std::ranges::find(spare_, words, &Payload::capacity); found != spare_.end()) {
      payload = std::move(*found);
      spare_.erase(found);
    }
  }
  payload.reserve(words);
  return payload;
}

void PayloadPool::give_back(Payload payload) {
  if (payload.capacity() < fewest_pooled_words || !std::has_single_bit(payload.capacity())) return;
  payload.clear();
  const std::lock_guard lock(mutex_);
  if (is_used_ && std::ranges::count(spare_, payload.capacity(), &Payload::capacity) < most_of_a_size)
    spare_.push_back(std::move(payload));
}

}  // namespace exactq
