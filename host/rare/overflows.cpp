#include "host/rare/overflows.hpp"

#include <algorithm>

namespace exactq {

Ways ways_to_fill(const StateTerms& state, std::vector<int> queues, size_t wanted) {
  const std::vector<Queue>& all = state.chain().model.queues;
  std::erase_if(queues, [&](int queue) { return all[queue].capacity == unlimited; });
  if (queues.size() < wanted) return {};
  const auto room = [&](int queue) { return all[queue].capacity - state.queue(queue); };
  Ways ways;
  std::vector<char> chosen(queues.size());
  std::fill_n(chosen.begin(), wanted, 1);
  do {
    Way& way = ways.emplace_back();
    for (size_t next = 0; next < queues.size(); ++next)
      if (chosen[next] != 0) way.gaps.push_back(room(queues[next]));
  } while (ways.size() <= most_ways && std::ranges::prev_permutation(chosen).found);
  if (ways.size() <= most_ways) return ways;
  auto missing = Term(int64_t(wanted));
  for (const int queue : queues) missing = std::move(missing) - combine(Op::less_equal, room(queue), 0);
  return {Way{{missing}}};
}

Ways ways_to_fill(const StateTerms& state, const Region& region) {
  Term room = region.capacity;
  for (const int queue : region.queues) room = std::move(room) - state.queue(queue);
  return {Way{{room}}};
}

}  // namespace exactq
