#pragma once

#include <vector>

#include "kernels/common/general/states.hpp"

namespace exactq {

/// Packs states as general::unpack reads them. Two that differ only in the numbers of their families, or in
/// an order that does not matter, nearly always pack alike.
class Packer {
 public:
  explicit Packer(const general::Network& network) : network_(network) {}

  /// The result lasts until the next call.
  const std::vector<Length>& pack(const Length* x);

 private:
  uint32_t number(const Length* x, uint32_t family);
  void renumber(const Length* x, const general::Line& line, Length* entries);

  const general::Network& network_;
  std::vector<Length> packed_;
  std::vector<uint32_t> numbers_;   ///< By family: its new number, or 0.
  std::vector<uint32_t> families_;  ///< In their new order.
};

}  // namespace exactq
