#include "kernels/cpu/innovations.hpp"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/innovations.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
#include "kernels/cpu/random.inl"

}  // namespace

void draw_events(const AliasView& alias, const Stream& stream, uint64_t first, std::span<uint32_t> ids) {
  const Words d;
  const VectorPhilox philox(stream.seed);
  const VectorAlias pick(alias);
  WordVector margin = VectorAlias::full_margin();
  for (size_t done = 0; done < ids.size(); done += 4 * word_lanes) {
    const uint64_t number = (first + done) / 4;
    const BlockVector high =
        philox({Set(d, uint32_t(number)) + Iota(d, 0), Set(d, stream.channel(number, Part::high)),
                Set(d, uint32_t(stream.index)), Set(d, uint32_t(stream.index >> 32))});
    StoreInterleaved4(pick(high.a, margin), pick(high.b, margin), pick(high.c, margin), pick(high.d, margin),
                      d, &ids[done]);
  }
  if (VectorAlias::settled(margin)) return;
  EventReader reader(alias, stream);
  for (size_t done = 0; done < ids.size(); ++done) ids[done] = reader(first + done);
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(draw_events);

void draw_events(const AliasView& alias, const Stream& stream, uint64_t first, std::span<uint32_t> ids) {
  HWY_DYNAMIC_DISPATCH(draw_events)(alias, stream, first, ids);
}

}  // namespace exactq::cpu
#endif
