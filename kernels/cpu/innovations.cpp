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

HWY_NOINLINE void draw_singly(const AliasView& alias, const Stream& stream, uint64_t first,
                              std::span<uint32_t> ids) {
  EventReader reader(alias, stream);
  for (uint32_t& id : ids) id = reader(first++);
}

template <class Pick>
__attribute__((flatten)) void draw_by_vector(const AliasView& alias, const Pick& pick, const Stream& stream,
                                             uint64_t first, std::span<uint32_t> ids) {
  const Words d;
  const VectorPhilox philox(stream.seed);

  const bool short_parts = alias.takes_short_parts(stream);
  const size_t a_block = short_parts ? 8 : 4;
  uint64_t number = first / a_block;
  for (size_t done = 0; done < ids.size(); done += a_block * word_lanes, number += word_lanes) {
    BlockVector blocks[] = {{Set(d, uint32_t(number)) + Iota(d, 0),
                             Set(d, stream.channel(number, Part::high)), Set(d, uint32_t(stream.index)),
                             Set(d, uint32_t(stream.index >> 32))}};
    philox(blocks);
    const BlockVector& high = blocks[0];
    WordVector margin = full_margin();
    const auto store = [&](bool lower, uint32_t* place) HWY_ATTR {
      const auto part = [&](WordVector word)
                            HWY_ATTR { return pick(lower ? hn::ShiftLeft<16>(word) : word, margin); };
      StoreInterleaved4(part(high.a), part(high.b), part(high.c), part(high.d), d, place);
    };
    if (short_parts) {
      uint32_t halves[2][4 * word_lanes];
      store(false, halves[0]);
      store(true, halves[1]);
      for (size_t quad = 0; quad < 2 * word_lanes; ++quad)
        std::memcpy(&ids[done + 4 * quad], &halves[quad % 2][quad / 2 * 4], 4 * sizeof(uint32_t));
    } else {
      store(false, &ids[done]);
    }
    for_ties(margin, short_parts, [&](uint32_t lane) {
      draw_singly(alias, stream, first + done + a_block * lane, ids.subspan(done + a_block * lane, a_block));
    });
  }
}

}  // namespace

void draw_events(const AliasView& alias, const Stream& stream, uint64_t first, std::span<uint32_t> ids) {
  with_vector_alias(alias,
                    [&](const auto& pick) HWY_ATTR { draw_by_vector(alias, pick, stream, first, ids); });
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
