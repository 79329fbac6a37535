// Operations across the lanes of a warp. None of them orders memory.
#include <algorithm>
#include <functional>

#include "tests/virtual_gpu/instructions/lanewise.hpp"
#include "tests/virtual_gpu/translate/decoder.hpp"

namespace vgpu {
namespace {

// What a shuffle reads from a lane that takes no part. CUB does that, and discards the result.
constexpr u32 kUndefinedValue = 0xBAADF00D;

enum class Shuffle { up, down, butterfly, index };

// Slots: result, value, lane or distance, segment and clamp, members. The option is the slot of
// the predicate that says whether the source lane was in range.
template <Shuffle kMode>
void shuffle(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  const auto& slots = instruction.slots;
  if (!warp.gather_members(instruction, lanes, slots[4])) return;
  const Input<u32> values(warp, slots[1]), steps(warp, slots[2]), limits(warp, slots[3]),
      members(warp, slots[4]);
  PerLane<u32> results{};
  LaneMask in_range = 0;
  for (const unsigned lane : EachLane{lanes}) {
    const s32 self = static_cast<s32>(lane);
    const s32 step = static_cast<s32>(steps[lane] & 31);
    const s32 segment = static_cast<s32>(limits[lane] >> 8 & 31);
    const s32 bound = (self & segment) | (static_cast<s32>(limits[lane] & 31) & ~segment);
    const s32 wanted = kMode == Shuffle::up          ? self - step
                       : kMode == Shuffle::down      ? self + step
                       : kMode == Shuffle::butterfly ? self ^ step
                                                     : (self & segment) | (step & ~segment);
    const bool is_in_range = kMode == Shuffle::up ? wanted >= bound : wanted <= bound;
    const s32 source = is_in_range ? wanted : self;
    results[lane] = members[lane] & lanes & kLaneBit[source] ? values[source] : kUndefinedValue;
    in_range |= is_in_range ? kLaneBit[lane] : 0;
  }
  copy_lanes(warp.values<u32>(slots[0]), results.data(), lanes);
  warp.set_predicate(instruction.option, in_range, lanes);
}

// Slots: result, value, members. Calls `combine` for each set of lanes that name each other.
template <class Combine>
void for_each_group(Warp& warp, const Instruction& instruction, LaneMask lanes, Combine combine) {
  if (!warp.gather_members(instruction, lanes, instruction.slots[2])) return;
  while (lanes) {
    const LaneMask group = warp.values<LaneMask>(instruction.slots[2])[first_lane(lanes)] & lanes;
    combine(group);
    lanes &= ~group;
  }
}

void give_result(Warp& warp, const Instruction& instruction, LaneMask group, u32 result) {
  u32* results = warp.values<u32>(instruction.slots[0]);
  for (const unsigned lane : EachLane{group}) results[lane] = result;
}

enum class Vote : u32 { all, any, uniform, ballot };

void vote(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  for_each_group(warp, instruction, lanes, [&](LaneMask group) {
    const auto mode = static_cast<Vote>(instruction.option);
    const LaneMask ayes = warp.predicate(instruction.slots[1]) & group;
    if (mode == Vote::ballot) return give_result(warp, instruction, group, ayes);
    const bool carried =
        mode == Vote::any ? ayes != 0 : ayes == group || (mode == Vote::uniform && ayes == 0);
    warp.set_predicate(instruction.slots[0], carried ? kAllLanes : 0, group);
  });
}

// The fourth slot is the predicate of match.all.
template <class T, bool kAll>
void match(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  const Input<T> values(warp, instruction.slots[1]);
  for_each_group(warp, instruction, lanes, [&](LaneMask group) {
    for (LaneMask rest = group; rest;) {
      const T value = values[first_lane(rest)];
      LaneMask alike = 0;
      for (const unsigned lane : EachLane{rest}) alike |= values[lane] == value ? kLaneBit[lane] : 0;
      give_result(warp, instruction, alike, !kAll || alike == group ? alike : 0);
      warp.set_predicate(instruction.slots[3], alike == group ? kAllLanes : 0, alike);
      rest &= ~alike;
    }
  });
}

template <class T, class Function>
void reduce(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  const Input<T> values(warp, instruction.slots[1]);
  for_each_group(warp, instruction, lanes, [&](LaneMask group) {
    T total = values[first_lane(group)];
    for (const unsigned lane : EachLane{group & (group - 1)}) total = Function{}(total, values[lane]);
    give_result(warp, instruction, group, total);
  });
}

void take_sync(Decoder& decoder) {
  if (!decoder.take("sync")) Decoder::refuse("only the .sync form exists from sm_70 on");
}

void decode_shuffle(Decoder& decoder) {
  take_sync(decoder);
  decoder.take("b32");
  const Handler handler = decoder.take("up")     ? shuffle<Shuffle::up>
                          : decoder.take("down") ? shuffle<Shuffle::down>
                          : decoder.take("bfly") ? shuffle<Shuffle::butterfly>
                          : decoder.take("idx")  ? shuffle<Shuffle::index>
                                                 : Handler{};
  if (!handler) Decoder::refuse("its mode is unknown");
  const auto [result, in_range] = decoder.destination_pair(0, kWord);
  decoder
      .emit(handler, {result, decoder.source(1, kWord), decoder.source(2, kWord), decoder.source(3, kWord),
                      decoder.source(4, kWord)})
      .option = in_range;
}

void decode_vote(Decoder& decoder) {
  take_sync(decoder);
  const std::string_view name = decoder.take_any({"all", "any", "uni", "ballot"});
  if (name.empty()) Decoder::refuse("its mode is unknown");
  const Vote mode = name == "all"   ? Vote::all
                    : name == "any" ? Vote::any
                    : name == "uni" ? Vote::uniform
                                    : Vote::ballot;
  const Slot result = decoder.destination(0, decoder.take_type());
  decoder.emit(vote, {result, decoder.source(1, kPredicate), decoder.source(2, kWord)}).option =
      static_cast<u32>(mode);
}

void decode_match(Decoder& decoder) {
  take_sync(decoder);
  const ptx::Type type = decoder.take_type();
  const bool all = decoder.take_any({"all", "any"}) == "all";
  const Handler narrow = all ? match<u32, true> : match<u32, false>;
  const Handler wide = all ? match<u64, true> : match<u64, false>;
  const auto [result, all_alike] = decoder.destination_pair(0, kWord);
  decoder.emit(type.is_wide() ? wide : narrow,
               {result, decoder.source(1, type), decoder.source(2, kWord), all_alike});
}

template <class T>
Handler take_reduction(Decoder& decoder) {
  if (decoder.take("add")) return reduce<T, std::plus<T>>;
  if (decoder.take("min")) return reduce<T, std::remove_const_t<decltype(std::ranges::min)>>;
  if (decoder.take("max")) return reduce<T, std::remove_const_t<decltype(std::ranges::max)>>;
  if (decoder.take("and")) return reduce<T, std::bit_and<T>>;
  if (decoder.take("or")) return reduce<T, std::bit_or<T>>;
  if (decoder.take("xor")) return reduce<T, std::bit_xor<T>>;
  Decoder::refuse("its operation is unknown");
}

void decode_reduction(Decoder& decoder) {
  decoder.require_architecture(80);
  take_sync(decoder);
  const bool is_signed = decoder.take_any({"s32", "u32", "b32"}) == "s32";
  const Handler handler = is_signed ? take_reduction<s32>(decoder) : take_reduction<u32>(decoder);
  decoder.emit(handler, {decoder.destination(0, kWord), decoder.source(1, kWord), decoder.source(2, kWord)});
}

void active_mask(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  give_result(warp, instruction, lanes, lanes);
}

}  // namespace

void add_collectives(InstructionSet& set) {
  set.add_rule({"shfl"}, decode_shuffle);
  set.add_rule({"vote"}, decode_vote);
  set.add_rule({"match"}, decode_match);
  set.add_rule({"redux"}, decode_reduction);
  set.add_operation("activemask.b32", {}, {active_mask, 1, {kWord}});
}

}  // namespace vgpu
