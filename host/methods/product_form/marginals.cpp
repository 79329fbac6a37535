#include "host/methods/product_form/marginals.hpp"

#include <algorithm>

namespace exactq {

std::vector<uint64_t> survival_table(const Chain& chain, uint32_t queue) {
  const long double busy = mean_busy(chain, queue);
  if (busy == 0) return {0};
  // Weights relative to the likeliest length, up to the last rank; the rest are geometric.
  const Length servers = chain.servers[queue];
  const auto pace = [&](Length length) { return pace_at(chain.model, queue, length); };
  const Length mode = count_leading(servers, [&](Length below) { return pace(below + 1) <= busy; });
  const long double load = busy / pace(servers);
  std::vector<long double> weight(size_t{servers} + 1, 1);
  for (Length length = mode; length < servers; ++length)
    weight[length + 1] = weight[length] * busy / pace(length + 1);
  for (Length length = mode; length > 0; --length) weight[length - 1] = weight[length] * pace(length) / busy;
  std::vector<long double> above(weight.size(), weight[servers] * load / (1 - load));
  for (Length length = servers; length > 0; --length) above[length - 1] = above[length] + weight[length];

  const long double scale = 0x1p64L / (above[0] + weight[0]);
  std::vector<uint64_t> table;
  for (long double mass = 0; table.empty() || table.back() > 0;) {
    mass = table.size() < above.size() ? above[table.size()] : mass * load;
    table.push_back(uint64_t(std::min(mass * scale, 0x1p64L - 2048)));
  }
  return table;
}

MarginalsView place_marginals(const Chain& chain, Arena& arena) {
  std::vector<uint64_t> survival;
  std::vector<uint32_t> start = {0};
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    if (chain.traffic[queue].stable)
      std::ranges::copy(survival_table(chain, queue), std::back_inserter(survival));
    start.push_back(survival.size());
  }
  return {arena.place(survival), arena.place(start), chain.queues()};
}

double marginals_bytes(const Chain& chain) {
  double entries = 0;
  for (uint32_t queue = 0; queue < chain.queues(); ++queue)
    if (chain.traffic[queue].stable) entries += likely_lengths(chain, queue);
  return 3 * sizeof(uint64_t) * entries;
}

}  // namespace exactq
