// Logic, shifts and bit fields.
#include <algorithm>
#include <functional>

#include "tests/virtual_gpu/instructions/lanewise.hpp"
#include "tests/virtual_gpu/translate/decoder.hpp"

namespace vgpu {
namespace {

constexpr u32 kNoBit = ~u32{0};

template <class T>
T low_bits(u32 count) {
  return count >= kBits<T> ? ~T{0} : (T{1} << count) - 1;
}

template <class T>
T shift_left(T value, u32 count) {
  return count >= kBits<T> ? 0 : value << count;
}

template <class T>
T shift_right(T value, u32 count) {
  if constexpr (std::is_signed_v<T>) return value >> std::min(count, kBits<T> - 1);
  return count >= kBits<T> ? 0 : value >> count;
}

template <class T>
void add_logic(const Definer& define) {
  using Signed = std::make_signed_t<T>;
  define("and.b#", [](T a, T b) -> T { return a & b; });
  define("or.b#", [](T a, T b) -> T { return a | b; });
  define("xor.b#", [](T a, T b) -> T { return a ^ b; });
  define("not.b#", [](T a) -> T { return ~a; });
  define("cnot.b#", [](T a) -> T { return a == 0; });
  define("shl.b#", [](T a, u32 count) { return shift_left(a, count); });
  define("shr.{b,u}#", [](T a, u32 count) { return shift_right(a, count); });
  define("shr.s#", [](Signed a, u32 count) { return shift_right(a, count); });
}

// The position of the highest bit that differs from the sign.
template <class T>
u32 highest_bit(T value) {
  if constexpr (std::is_signed_v<T>) value = value < 0 ? ~value : value;
  return static_cast<u32>(std::bit_width(static_cast<std::make_unsigned_t<T>>(value))) - 1;
}

template <class T>
void add_signed_fields(const Definer& define) {
  define("bfind.#", [](T a) { return highest_bit(a); });
  define("bfind.shiftamt.#", [](T a) -> u32 {
    const u32 position = highest_bit(a);
    return position == kNoBit ? kNoBit : kBits<T> - 1 - position;
  });
  define("bfe.#", [](T a, u32 position, u32 length) -> T {
    length &= 0xFF;
    const u32 excess = kBits<T> - std::min(length, kBits<T>);
    return shift_right(shift_left(shift_right(a, position & 0xFF), excess), excess);
  });
}

template <class T>
void add_fields(const Definer& define) {
  // Spelled out, because without a popcount instruction std::popcount is a call for each lane.
  define("popc.#", [](T a) -> u32 {
    constexpr T kOnes = ~T{0};
    a -= a >> 1 & kOnes / 3;
    a = (a & kOnes / 5) + (a >> 2 & kOnes / 5);
    a = (a + (a >> 4)) & kOnes / 17;
    return a * (kOnes / 255) >> (kBits<T> - 8);
  });
  define("clz.#", [](T a) -> u32 { return std::countl_zero(a); });
  define("brev.#", [](T a) -> T {
    T mask = ~T{0};
#pragma GCC unroll 6
    for (u32 width = kBits<T> / 2; width > 0; width /= 2) {
      mask ^= mask << width;
      a = (a >> width & mask) | (a << width & ~mask);
    }
    return a;
  });
  define("bfi.#", [](T field, T base, u32 position, u32 length) -> T {
    const T mask = shift_left(low_bits<T>(length & 0xFF), position & 0xFF);
    return (base & ~mask) | (shift_left(field, position & 0xFF) & mask);
  });
}

u64 joined(u32 low, u32 high) { return u64{high} << 32 | low; }

u32 choose_bits(u32 selector, u32 if_set, u32 if_clear) {
  return (selector & if_set) | (~selector & if_clear);
}

// The nth set bit upward from `base` (downward if n is negative), counting `base` itself.
u32 find_nth_set(u32 mask, u32 base, s32 n) {
  if (n == 0) return base < 32 && (mask >> base & 1) ? base : kNoBit;
  const s32 step = n > 0 ? 1 : -1;
  for (u32 position = base; position < 32; position += step) {
    if (mask >> position & 1) n -= step;
    if (n == 0) return position;
  }
  return kNoBit;
}

void add_word_operations(const Definer& define) {
  define("shf.l.wrap.b32", [](u32 a, u32 b, u32 count) -> u32 { return joined(a, b) << (count & 31) >> 32; });
  define("shf.r.wrap.b32", [](u32 a, u32 b, u32 count) -> u32 { return joined(a, b) >> (count & 31); });
  define("shf.l.clamp.b32",
         [](u32 a, u32 b, u32 count) -> u32 { return joined(a, b) << std::min(count, 32U) >> 32; });
  define("shf.r.clamp.b32",
         [](u32 a, u32 b, u32 count) -> u32 { return joined(a, b) >> std::min(count, 32U); });
  define("bmsk.clamp.b32",
         [](u32 position, u32 length) { return shift_left(low_bits<u32>(length), position); });
  define("bmsk.wrap.b32",
         [](u32 position, u32 length) { return low_bits<u32>(length & 31) << (position & 31); });
  define("fns.b32", [](u32 mask, u32 base, s32 n) { return find_nth_set(mask, base, n); });
  define("lop3.b32", [](u32 a, u32 b, u32 c, u32 table) -> u32 {
    const auto by_c = [=](u32 row) { return choose_bits(c, -(table >> (row + 1) & 1), -(table >> row & 1)); };
    return choose_bits(a, choose_bits(b, by_c(6), by_c(4)), choose_bits(b, by_c(2), by_c(0)));
  });
  define("prmt.b32", [](u32 a, u32 b, u32 selector) -> u32 {
    u32 result = 0;
    for (u32 index = 0; index < 4; ++index, selector >>= 4) {
      const u32 byte = joined(a, b) >> (8 * (selector & 7)) & 0xFF;
      result |= (selector & 8 ? (byte >> 7) * 0xFF : byte) << (8 * index);
    }
    return result;
  });
}

// Every __vminu4 has one of these, and with all lanes shifting alike it vectorises.
void permute_by_constant(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  PerLane<u32> result{};
  for (u32 index = 0, selector = instruction.option; index < 4; ++index, selector >>= 4) {
    const u32* words = warp.values<u32>(instruction.slots[selector & 4 ? 2 : 1]);
    const u32 to_top = 24 - 8 * (selector & 3);
    const u32 to_bottom = selector & 8 ? 31 : 24;
    for (unsigned lane = 0; lane < kWarpSize; ++lane) {
      result[lane] |= static_cast<u32>(static_cast<s32>(words[lane] << to_top) >> to_bottom & 0xFF)
                      << (8 * index);
    }
  }
  copy_lanes(warp.values<u32>(instruction.slots[0]), result.data(), lanes);
}

void decode_permute(Decoder& decoder) {
  if (decoder.operand(3).kind != ptx::Operand::Kind::number || !decoder.take("b32")) {
    return decoder.emit_on_operands("prmt" + decoder.take_rest());
  }
  decoder
      .emit(permute_by_constant,
            {decoder.destination(0, kWord), decoder.source(1, kWord), decoder.source(2, kWord)})
      .option = decoder.operand(3).value;
}

// Predicates are masks, so one host operation serves the warp.
template <class Function>
void combine_predicates(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  const auto& slots = instruction.slots;
  warp.set_predicate(slots[0], Function{}(warp.predicate(slots[1]), warp.predicate(slots[2])), lanes);
}

template <class Function>
void add_predicate_logic(InstructionSet& set, std::string_view opcode, std::size_t sources,
                         Function /*logic*/) {
  set.add_operation(opcode, {},
                    {combine_predicates<Function>, 1 + sources, {kPredicate, kPredicate, kPredicate}});
}

}  // namespace

void add_bits(InstructionSet& set) {
  add_logic<u16>({set, "16"});
  add_logic<u32>({set, "32"});
  add_logic<u64>({set, "64"});
  add_fields<u32>({set, "b32"});
  add_fields<u64>({set, "b64"});
  add_signed_fields<u32>({set, "u32"});
  add_signed_fields<u64>({set, "u64"});
  add_signed_fields<s32>({set, "s32"});
  add_signed_fields<s64>({set, "s64"});
  add_word_operations({set});
  set.add_rule({"prmt"}, decode_permute);
  add_predicate_logic(set, "and.pred", 2, std::bit_and<LaneMask>{});
  add_predicate_logic(set, "or.pred", 2, std::bit_or<LaneMask>{});
  add_predicate_logic(set, "xor.pred", 2, std::bit_xor<LaneMask>{});
  add_predicate_logic(set, "not.pred", 1, [](LaneMask a, LaneMask) { return ~a; });
  add_predicate_logic(set, "mov.pred", 1, [](LaneMask a, LaneMask) { return a; });
}

}  // namespace vgpu
