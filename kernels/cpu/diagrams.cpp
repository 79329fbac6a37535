// The three diagrams on vector lanes.
#include "kernels/common/step.hpp"
#include "kernels/cpu/bound.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/diagrams.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
struct VectorLanes {
  using Cell = T;
  using Tag = hn::ScalableTag<T>;
  using Vector = hn::Vec<Tag>;
  using Mask = hn::Mask<Tag>;
  static constexpr int32_t width = hn::MaxLanes(Tag());

  static HWY_INLINE Vector load(const T* cells) { return hn::LoadU(Tag(), cells); }
  static HWY_INLINE void store(Vector v, T* cells) { hn::StoreU(v, Tag(), cells); }
  static HWY_INLINE Vector splat(T value) { return hn::Set(Tag(), value); }
  static HWY_INLINE Vector iota(T first) {
    alignas(64) static constexpr T lanes[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(lanes) + splat(first);
  }
  static HWY_INLINE Vector keep(Mask mask, Vector v) { return hn::IfThenElseZero(mask, v); }
  static HWY_INLINE Vector select(Mask mask, Vector a, Vector b) { return hn::IfThenElse(mask, a, b); }
  static HWY_INLINE Vector min(Vector a, Vector b) { return hn::Min(a, b); }
  static HWY_INLINE Vector max(Vector a, Vector b) { return hn::Max(a, b); }
  static HWY_INLINE T least(Vector v) { return hn::GetLane(hn::MinOfLanes(Tag(), v)); }
  static HWY_INLINE T any(Vector v) { return fold_or(Tag(), v); }
  static HWY_INLINE uint64_t any_of_each(uint64_t word) { return word; }

  static HWY_INLINE uint32_t bits(Mask mask) {
    uint8_t bytes[8] = {};
    hn::StoreMaskBits(Tag(), mask, bytes);
    return bytes[0] | bytes[1] << 8;
  }

  template <class Value>
  static HWY_INLINE void put(Value* place, Value value) {
    *place = value;
  }
  template <class Function>
  static HWY_INLINE void each(int32_t first, int32_t last, Function function) {
    for (int32_t item = first; item < last; ++item) function(item);
  }
  static HWY_INLINE void sync() {}

 private:
  template <class D>
  static HWY_INLINE T fold_or(D /*tag*/, hn::Vec<D> v) {
#if HWY_TARGET != HWY_SCALAR
    if constexpr (hn::MaxLanes(D()) > 1) {
      const hn::Half<D> half;
      return fold_or(half, hn::LowerHalf(half, v) | hn::UpperHalf(half, v));
    }
#endif
    return hn::GetLane(v);
  }
};

#undef EXACTQ_LANES
#define EXACTQ_LANES HWY_INLINE
#include "kernels/common/bit_columns.inl"
#include "kernels/common/class_diagram.inl"
#include "kernels/common/diagram.inl"
#include "kernels/common/gap_free.inl"

template <class Diagram>
class DiagramBound final : public Bound {
 public:
  DiagramBound(const ChainView& chain, const typename Diagram::View& view, size_t bytes)
      : Bound(bytes), chain_(chain), view_(view) {}

  void reset() override { Diagram(chain_, view_, memory().data()).reset(); }

  void advance(const PastEvents& events) override {
    // A local copy, which stores to the cells cannot be thought to change.
    const typename Diagram::View view = view_;
    const Diagram diagram(chain_, view, memory().data());
    for (size_t k = events.ids.size(); k-- > 0;)
      diagram.step(chain_.events[events.ids[k]], events.stream, events.first + k);
  }

  bool collapsed(Length* state) override { return Diagram(chain_, view_, memory().data()).collapsed(state); }
  [[nodiscard]] uint32_t check_interval() const override { return 8; }

 private:
  ChainView chain_;
  typename Diagram::View view_;
};

}  // namespace

Bound* new_diagram(const ChainView& chain, const DiagramView& view) {
  const size_t bytes = view.cells * sizeof(uint64_t);
  if (view.planes == 1) return new DiagramBound<BitDiagram<VectorLanes<uint64_t>, 1>>(chain, view, bytes);
  return new DiagramBound<BitDiagram<VectorLanes<uint64_t>, 0>>(chain, view, bytes);
}

Bound* new_gap_free(const ChainView& chain, const DiagramView& view) {
  return new DiagramBound<GapFreeDiagram<VectorLanes<int32_t>>>(chain, view, view.cells * sizeof(int32_t));
}

Bound* new_class_diagram(const ChainView& chain, const ClassDiagramView& view) {
  return new DiagramBound<ClassDiagram<VectorLanes<uint64_t>>>(chain, view,
                                                               view.diagram.cells * sizeof(uint64_t));
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(new_diagram);
HWY_EXPORT(new_gap_free);
HWY_EXPORT(new_class_diagram);

std::unique_ptr<Bound> diagram_bound(const ChainView& chain, const DiagramView& view) {
  return std::unique_ptr<Bound>(HWY_DYNAMIC_DISPATCH(new_diagram)(chain, view));
}

std::unique_ptr<Bound> gap_free_bound(const ChainView& chain, const DiagramView& view) {
  return std::unique_ptr<Bound>(HWY_DYNAMIC_DISPATCH(new_gap_free)(chain, view));
}

std::unique_ptr<Bound> class_diagram_bound(const ChainView& chain, const ClassDiagramView& view) {
  return std::unique_ptr<Bound>(HWY_DYNAMIC_DISPATCH(new_class_diagram)(chain, view));
}

}  // namespace exactq::cpu
#endif
