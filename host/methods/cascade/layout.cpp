#include "host/methods/cascade/layout.hpp"

namespace exactq {
namespace {

uint32_t table_offset(const Chain& chain) {
  return round_up<uint32_t>((chain.columns() + 2) * sizeof(Length), 64);
}

}  // namespace

std::optional<std::vector<uint32_t>> cascade_order(const Chain& chain) {
  std::vector<uint64_t> yields_to(chain.classes());
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    if (!chain.contested(queue)) continue;
    const std::vector<uint32_t> visitors = chain.visitors(queue);
    for (size_t rank = 1; rank < visitors.size(); ++rank)
      yields_to[visitors[rank]] |= uint64_t{1} << visitors[rank - 1];
  }
  std::vector<uint32_t> order;
  for (uint64_t placed = 0; order.size() < chain.classes();) {
    uint32_t next = 0;
    while (next < chain.classes() && ((placed >> next & 1) != 0 || (yields_to[next] & ~placed) != 0)) ++next;
    if (next == chain.classes()) return std::nullopt;
    order.push_back(next);
    placed |= uint64_t{1} << next;
  }
  return order;
}

double cascade_bytes(const Chain& chain, LaneShape shape) {
  return table_offset(chain) + implication_bytes(chain, shape);
}

CascadeView place_cascade(const Chain& chain, LaneShape shape, Arena& arena) {
  const std::vector<uint32_t> order = cascade_order(chain).value();
  std::vector<ImplicationView> bounds;
  std::vector<uint32_t> stage_of_column(chain.columns() + 1, nobody);
  std::vector<uint32_t> queue_of_column(chain.columns() + 1);
  for (const uint32_t class_index : order) {
    for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
      stage_of_column[queue * chain.classes() + class_index] = bounds.size();
      queue_of_column[queue * chain.classes() + class_index] = queue;
    }
    bounds.push_back(
        place_implication(class_capacities(chain, class_index), chain.population[class_index], shape, arena));
  }
  return {arena.place(bounds),
          arena.place(order),
          arena.place(stage_of_column),
          arena.place(queue_of_column),
          chain.classes(),
          table_offset(chain),
          size_t(cascade_bytes(chain, shape))};
}

}  // namespace exactq
