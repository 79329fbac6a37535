#include "host/methods/product_form/walk_drawer.hpp"

#include <array>

namespace exactq {
namespace {

class WalkDrawer final : public CpuDrawer {
 public:
  WalkDrawer(uint64_t seed, const ClassWalkView& view) : seed_(seed), view_(view) {}

  uint64_t draw(Range range, Length* rows, const StopFlag& stop) override {
    for (uint64_t done = 0; done < range.count; done += together) {
      stop.check();
      draw_together({range.first + done, lesser(together, range.count - done)}, rows + done * view_.columns);
    }
    return 0;
  }

  [[nodiscard]] uint64_t filling_count() const override { return together; }

 private:
  static constexpr uint64_t together = 16;

  void draw_together(Range range, Length* rows) const {
    const ClassWalkView view = view_;
    std::array<Walk, together> walks;
    const auto row = [&](size_t lane) { return rows + lane * view.columns; };
    for (size_t lane = 0; lane < range.count; ++lane)
      walks[lane] = view.begin({seed_, range.first + lane, phase::draw}, row(lane));
    for (bool walking = true; walking;) {
      walking = false;
      for (size_t lane = 0; lane < range.count; ++lane) {
        Walk& walk = walks[lane];
        if (!view.at_stand(walk)) continue;
        view.advance(walk, row(lane));
        if (view.at_stand(walk)) __builtin_prefetch(view.odds(walk));
        walking = true;
      }
    }
    for (size_t lane = 0; lane < range.count; ++lane) view.finish(walks[lane], row(lane));
  }

  uint64_t seed_;
  ClassWalkView view_;
};

}  // namespace

CpuSampler walk_on_cpu(const Task& task, const ClassWalkView& view) {
  return [seed = task.seed, view] { return std::make_unique<WalkDrawer>(seed, view); };
}

}  // namespace exactq
