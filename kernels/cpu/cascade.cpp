#include <algorithm>
#include <array>
#include <vector>

#include "kernels/cpu/implication.hpp"
#include "kernels/cpu/trajectory.hpp"

namespace exactq::cpu {
namespace {

/// What each event means while one class is being coupled.
struct Stage {
  Stage(const ChainView& chain, size_t events, const CascadeView& view, uint32_t stage, Deciding deciding)
      : bound(view.bounds[stage], deciding) {
    const std::vector<Length> none(chain.columns + 1);
    for (const Event& event : std::span(chain.events, events)) {
      Change unused{};
      const StageMove move = cascade_event(chain, view, event, stage, none.data(), unused);
      const bool reaches = move.from != nobody;
      moves.emplace_back(move.from, move.to, move.rank,
                         reaches ? view.bounds[stage].queues[move.to].capacity - 1 : 0);
    }
  }

  Implication bound;
  std::vector<SpanEvent> moves;  ///< By event: its move if no known class takes it; from `nobody` if none.
};

size_t cascade_bytes(const CascadeView& view, Deciding deciding) {
  size_t table = 0;
  for (const ImplicationView& bound : std::span(view.bounds, view.classes))
    table = greater(table, Implication(bound, deciding).bytes());
  return view.table_offset + table;
}

class CascadeBound final : public Bound {
 public:
  CascadeBound(const ChainView& chain, size_t events, const CascadeView& view, Deciding deciding)
      : Bound(cascade_bytes(view, deciding)), chain_(chain), view_(view) {
    for (uint32_t stage = 0; stage < view.classes; ++stage)
      stages_.emplace_back(chain, events, view, stage, deciding);
  }

  /// Classes that are not yet known have no customers in `known`, and so take no event.
  void reset() override {
    current_stage() = 0;
    std::fill_n(known(), chain_.columns + 1, 0);
    stages_[0].bound.reset(bound());
  }

  /// The known classes go first, as nothing that they do depends on the bound.
  void advance(const PastEvents& events) override {
    const Stage& stage = stages_[current_stage()];
    const bool none_known = current_stage() == 0;
    std::array<bool, interval> taken{};
    std::array<uint32_t, interval> reaching;
    for (std::span<const uint32_t> ids = events.ids; !ids.empty();) {
      const std::span<const uint32_t> run = ids.last(lesser<size_t>(ids.size(), interval));
      ids = ids.first(ids.size() - run.size());
      for (size_t k = run.size(); !none_known && k-- > 0;)
        taken[k] = step_by_priority(chain_, chain_.events[run[k]], known());
      size_t count = 0;
      for (size_t k = 0; k < run.size(); ++k) {
        reaching[count] = run[k];
        count += size_t(!taken[k]) & size_t(stage.moves[run[k]].from != nobody);
      }
      stage.bound.advance(bound(), stage.moves.data(), {reaching.data(), count});
    }
  }

  bool collapsed(Length* state) override {
    uint32_t& stage = current_stage();
    while (stages_[stage].bound.collapsed(bound(), {known() + view_.class_of_stage[stage], view_.classes})) {
      if (stage + 1 == view_.classes) {
        std::copy_n(known(), chain_.columns, state);
        return true;
      }
      stages_[++stage].bound.reset(bound());
    }
    return false;
  }

  [[nodiscard]] uint32_t check_interval() const override { return interval; }
  [[nodiscard]] bool checks_steer() const override { return true; }

 private:
  static constexpr uint32_t interval = 64;

  uint32_t& current_stage() { return *words<uint32_t>(); }
  Length* known() { return words<Length>() + 1; }
  std::byte* bound() { return memory().data() + view_.table_offset; }

  ChainView chain_;
  CascadeView view_;
  std::vector<Stage> stages_;
};

}  // namespace

std::unique_ptr<Bound> cascade_bound(const ChainView& chain, size_t events, const CascadeView& view,
                                     Deciding deciding) {
  return std::make_unique<CascadeBound>(chain, events, view, deciding);
}

}  // namespace exactq::cpu
