#include <algorithm>
#include <vector>

#include "kernels/cpu/implication.hpp"

namespace exactq::cpu {
namespace {

class CascadeBound final : public Bound {
 public:
  CascadeBound(const ChainView& chain, const CascadeView& view) : chain_(chain), view_(view) {
    for (uint32_t stage = 0; stage < view.classes; ++stage)
      ops_.push_back(implication_ops(view.bounds[stage]));
  }

  [[nodiscard]] size_t bytes() const override { return view_.bytes; }

  void reset(void* memory) const override {
    stage_of(memory) = 0;
    ops_[0].reset(view_.bounds[0], table(memory));
  }

  void advance(void* memory, const PastEvents& events) const override {
    const uint32_t stage = stage_of(memory);
    for (size_t k = events.ids.size(); k-- > 0;) {
      Change change{};
      const StageMove move =
          cascade_event(chain_, view_, chain_.events[events.ids[k]], stage, known(memory), change);
      if (move.from != nobody) {
        ops_[stage].step(view_.bounds[stage], table(memory), move);
      } else {
        commit(change, known(memory));
      }
    }
  }

  bool collapsed(void* memory, Length* state) const override {
    uint32_t& stage = stage_of(memory);
    while (ops_[stage].collapsed(view_.bounds[stage], table(memory),
                                 {known(memory) + view_.class_of_stage[stage], view_.classes})) {
      if (stage + 1 == view_.classes) {
        std::copy_n(known(memory), chain_.columns, state);
        return true;
      }
      ++stage;
      ops_[stage].reset(view_.bounds[stage], table(memory));
    }
    return false;
  }

  [[nodiscard]] bool checks_steer() const override { return true; }

 private:
  static uint32_t& stage_of(void* memory) { return *static_cast<uint32_t*>(memory); }
  static Length* known(void* memory) { return static_cast<Length*>(memory) + 1; }
  void* table(void* memory) const { return static_cast<char*>(memory) + view_.table_offset; }

  ChainView chain_;
  CascadeView view_;
  std::vector<ImplicationOps> ops_;
};

}  // namespace

std::unique_ptr<Bound> cascade_bound(const ChainView& chain, const CascadeView& view) {
  return std::make_unique<CascadeBound>(chain, view);
}

}  // namespace exactq::cpu
