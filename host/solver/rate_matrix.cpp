#include "host/solver/rate_matrix.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/common/event.hpp"

namespace exactq {

RateMatrix RateMatrix::transposed() const {
  RateMatrix result = {std::vector<size_t>(size() + size_t{1}), std::vector<uint32_t>(other.size()),
                       std::vector<double>(other.size())};
  for (const uint32_t state : other) ++result.row_start[state + 1];
  std::partial_sum(result.row_start.begin(), result.row_start.end(), result.row_start.begin());
  std::vector<size_t> next = result.row_start;
  for (uint32_t state = 0; state < size(); ++state) {
    for (const size_t entry : row(state)) {
      const size_t place = next[other[entry]]++;
      result.other[place] = state;
      result.rate[place] = rate[entry];
    }
  }
  return result;
}

RateMatrix RateMatrix::restricted_to(const std::vector<uint32_t>& states) const {
  std::vector<uint32_t> number(size(), nobody);
  for (uint32_t next = 0; next < states.size(); ++next) number[states[next]] = next;
  RateMatrix result;
  for (const uint32_t state : states) {
    for (const size_t entry : row(state))
      if (number[other[entry]] != nobody) result.add(number[other[entry]], rate[entry]);
    result.end_row();
  }
  return result;
}

std::vector<uint32_t> reach(uint32_t start, std::initializer_list<const RateMatrix*> matrices) {
  std::vector<bool> seen((*matrices.begin())->size());
  std::vector<uint32_t> found = {start};
  seen[start] = true;
  for (size_t next = 0; next < found.size(); ++next) {
    for (const RateMatrix* matrix : matrices) {
      for (const size_t entry : matrix->row(found[next])) {
        if (seen[matrix->other[entry]]) continue;
        seen[matrix->other[entry]] = true;
        found.push_back(matrix->other[entry]);
      }
    }
  }
  return found;
}

std::vector<uint32_t> recurrent_states(const RateMatrix& outgoing, const RateMatrix& incoming) {
  for (uint32_t candidate = 0;;) {
    std::vector<uint32_t> onward = reach(candidate, {&outgoing});
    std::vector<bool> returns(outgoing.size());
    for (const uint32_t state : reach(candidate, {&incoming})) returns[state] = true;
    // The farthest state with no way back is likely to be in the set, and at worst is nearer to it.
    const auto stray =
        std::find_if(onward.rbegin(), onward.rend(), [&](uint32_t state) { return !returns[state]; });
    if (stray == onward.rend()) {
      std::ranges::sort(onward);
      return onward;
    }
    candidate = *stray;
  }
}

}  // namespace exactq
