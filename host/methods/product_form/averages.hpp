// The means of a product form, by convolution. Nothing is subtracted, so small figures keep their digits.
#pragma once

#include "host/chain/heartbeat.hpp"
#include "host/methods/product_form/bcmp.hpp"

namespace exactq {

struct ColumnAverages {
  double length = 0;
  double busy = 0;       ///< The servers that its customers hold, or their shares of them.
  double surplus = 0;    ///< Its part of the customers beyond the number of servers.
  double served = 0;     ///< Services that end in a unit of time, wherever the customer goes next.
  double abandoned = 0;  ///< Likewise, customers who lose patience,
  double lost = 0;       ///< and those who find no room.
};

struct BcmpAverages {
  std::vector<ColumnAverages> columns;
  /// By queue: P(length = n) from 0, as far as it matters. Empty for a delay station, unless asked for.
  std::vector<std::vector<double>> laws;
};

/// `needs_law` is by queue.
BcmpAverages average(const Bcmp& network, const std::vector<bool>& needs_law, const Heartbeat& heartbeat);

/// What that takes: memory, and roughly the additions.
double averaging_bytes(const Bcmp& network);
double averaging_work(const Bcmp& network);

}  // namespace exactq
