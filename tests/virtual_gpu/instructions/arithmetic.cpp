// Integer arithmetic. Signed overflow wraps, as this library is built with -fwrapv.
#include <algorithm>

#include "tests/virtual_gpu/instructions/lanewise.hpp"
#include "tests/virtual_gpu/translate/decoder.hpp"

namespace vgpu {
namespace {

template <class T>
using UnsignedDouble =
    std::conditional_t<sizeof(T) == 2, u32, std::conditional_t<sizeof(T) == 4, u64, __uint128_t>>;

// Extending first makes the unsigned product right for signed factors too.
template <class T>
UnsignedDouble<T> full_product(T a, T b) {
  return static_cast<UnsignedDouble<T>>(a) * static_cast<UnsignedDouble<T>>(b);
}

// For these the sign makes no difference.
template <class T>
void add_modular(const Definer& define) {
  define("add.{u,s}#", [](T a, T b) -> T { return a + b; });
  define("sub.{u,s}#", [](T a, T b) -> T { return a - b; });
  define("neg.s#", [](T a) -> T { return -a; });
  define("mul.lo.{u,s}#", [](T a, T b) -> T { return a * b; });
  define("mad.lo.{u,s}#", [](T a, T b, T c) -> T { return a * b + c; });
}

// PTX leaves division by zero unspecified, and does not trap.
template <class T>
void add_sign_dependent(const Definer& define) {
  static constexpr T kAllOnes = static_cast<T>(-1);
  define("min.#", [](T a, T b) -> T { return a < b ? a : b; });
  define("max.#", [](T a, T b) -> T { return a < b ? b : a; });
  define("mul.hi.#", [](T a, T b) -> T { return full_product(a, b) >> kBits<T>; });
  define("mad.hi.#", [](T a, T b, T c) -> T { return (full_product(a, b) >> kBits<T>)+c; });
  define("sad.#", [](T a, T b, T c) -> T { return c + (a < b ? b - a : a - b); });
  define("div.#", [](T a, T b) -> T {
    if (b == 0) return kAllOnes;
    return std::is_signed_v<T> && b == kAllOnes ? -a : a / b;
  });
  define("rem.#", [](T a, T b) -> T {
    if (b == 0) return kAllOnes;
    return std::is_signed_v<T> && b == kAllOnes ? 0 : a % b;
  });
  if constexpr (std::is_signed_v<T>) define("abs.#", [](T a) -> T { return a < 0 ? -a : a; });
  if constexpr (sizeof(T) < 8) {
    using Wide = UnsignedDouble<T>;
    define("mul.wide.#", [](T a, T b) -> Wide { return full_product(a, b); });
    define("mad.wide.#", [](T a, T b, Wide c) -> Wide { return full_product(a, b) + c; });
  }
}

template <class Part>
s32 part_of(u32 packed, unsigned index) {
  return static_cast<Part>(packed >> (index * kBits<Part>));
}

template <class A, class B>
void add_dot_products(const Definer& define) {
  using HalfA = std::conditional_t<std::is_signed_v<A>, s16, u16>;
  define("dp4a.#", [](u32 a, u32 b, u32 c) -> u32 {
    for (unsigned index = 0; index < 4; ++index) c += part_of<A>(a, index) * part_of<B>(b, index);
    return c;
  });
  define("dp2a.lo.#", [](u32 a, u32 b, u32 c) -> u32 {
    return c + part_of<HalfA>(a, 0) * part_of<B>(b, 0) + part_of<HalfA>(a, 1) * part_of<B>(b, 1);
  });
  define("dp2a.hi.#", [](u32 a, u32 b, u32 c) -> u32 {
    return c + part_of<HalfA>(a, 0) * part_of<B>(b, 2) + part_of<HalfA>(a, 1) * part_of<B>(b, 3);
  });
}

template <class Part, class Function>
u32 for_parts(u32 a, u32 b, Function function) {
  u32 packed = 0;
  for (unsigned index = 0; index < 4 / sizeof(Part); ++index) {
    const auto part =
        static_cast<std::make_unsigned_t<Part>>(function(part_of<Part>(a, index), part_of<Part>(b, index)));
    packed |= u32{part} << (index * kBits<Part>);
  }
  return packed;
}

s32 distance(s32 a, s32 b) { return a < b ? b - a : a - b; }

// nvcc expands the other byte intrinsics, such as __vminu4, into plain instructions.
template <class Part>
void add_byte_distances(const Definer& define) {
  define("vabsdiff4.{u,s}32.#.#", [](u32 a, u32 b, u32) -> u32 { return for_parts<Part>(a, b, distance); });
  define("vabsdiff4.{u,s}32.#.#.add", [](u32 a, u32 b, u32 c) -> u32 {
    for (unsigned index = 0; index < 4; ++index)
      c += distance(part_of<Part>(a, index), part_of<Part>(b, index));
    return c;
  });
}

template <class Part>
void add_half_pairs(const Definer& define) {
  define("add.#",
         [](u32 a, u32 b) -> u32 { return for_parts<Part>(a, b, [](s32 x, s32 y) { return x + y; }); });
  define("min.#", [](u32 a, u32 b) -> u32 {
    return for_parts<Part>(a, b, [](s32 x, s32 y) { return std::min(x, y); });
  });
  define("max.#", [](u32 a, u32 b) -> u32 {
    return for_parts<Part>(a, b, [](s32 x, s32 y) { return std::max(x, y); });
  });
}

// Slots: sum, a, b, carry in, carry out. A subtraction adds the complement, so there a carry means
// that nothing was borrowed.
template <class T>
void add_with_carry(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  const auto& slots = instruction.slots;
  const T complement = instruction.option ? ~T{0} : 0;
  for (const unsigned lane : EachLane{lanes}) {
    const UnsignedDouble<T> sum = UnsignedDouble<T>{warp.values<T>(slots[1])[lane]} +
                                  (warp.values<T>(slots[2])[lane] ^ complement) +
                                  warp.values<u32>(slots[3])[lane];
    warp.values<T>(slots[0])[lane] = static_cast<T>(sum);
    warp.values<u32>(slots[4])[lane] = static_cast<u32>(sum >> kBits<T>);
  }
}

void decode_sum(Decoder& decoder) {
  const std::string mnemonic(decoder.mnemonic());
  const bool takes_carry = mnemonic.ends_with('c');
  const bool gives_carry = decoder.take("cc");
  if (!takes_carry && !gives_carry) return decoder.emit_on_operands(mnemonic + decoder.take_rest());

  const ptx::Type type = decoder.take_type();
  if (type.bytes < 4 || type.kind == 'f') Decoder::refuse("only 32- and 64-bit integers carry");
  Symbols& symbols = decoder.symbols();
  Slot a = decoder.source(1, type);
  Slot b = decoder.source(2, type);
  if (mnemonic.starts_with("mad")) {
    const Slot product = symbols.temporary();
    decoder.emit("mul" + decoder.take_rest() + "." + type.kind + (type.is_wide() ? "64" : "32"),
                 {product, a, b});
    a = product;
    b = decoder.source(3, type);
  }
  const bool subtracts = mnemonic.starts_with("sub");
  const Slot carry_in = takes_carry ? symbols.carry_flag() : symbols.constant(subtracts ? 1 : 0, kWord);
  const Slot carry_out = gives_carry ? symbols.carry_flag() : symbols.sink();
  const Handler handler = type.is_wide() ? add_with_carry<u64> : add_with_carry<u32>;
  decoder.emit(handler, {decoder.destination(0, type), a, b, carry_in, carry_out}).option = subtracts;
}

}  // namespace

void add_arithmetic(InstructionSet& set) {
  add_modular<u16>({set, "16"});
  add_modular<u32>({set, "32"});
  add_modular<u64>({set, "64"});
  add_sign_dependent<u16>({set, "u16"});
  add_sign_dependent<u32>({set, "u32"});
  add_sign_dependent<u64>({set, "u64"});
  add_sign_dependent<s16>({set, "s16"});
  add_sign_dependent<s32>({set, "s32"});
  add_sign_dependent<s64>({set, "s64"});
  add_dot_products<u8, u8>({set, "u32.u32"});
  add_dot_products<u8, s8>({set, "u32.s32"});
  add_dot_products<s8, u8>({set, "s32.u32"});
  add_dot_products<s8, s8>({set, "s32.s32"});
  add_byte_distances<u8>({set, "u32"});
  add_byte_distances<s8>({set, "s32"});
  add_half_pairs<u16>({set, "u16x2"});
  add_half_pairs<s16>({set, "s16x2"});
  const Definer define{set};
  define("mul24.lo.u32", [](u32 a, u32 b) -> u32 { return (a & 0xFFFFFF) * (b & 0xFFFFFF); });
  define("mul24.lo.s32", [](s32 a, s32 b) -> s32 { return (a << 8 >> 8) * (b << 8 >> 8); });
  set.add_rule({"add", "addc", "sub", "subc", "mad", "madc"}, decode_sum);
}

}  // namespace vgpu
