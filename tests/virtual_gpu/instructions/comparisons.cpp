// Comparing and selecting.
#include <cmath>

#include "tests/virtual_gpu/instructions/lanewise.hpp"
#include "tests/virtual_gpu/translate/decoder.hpp"

namespace vgpu {
namespace {

template <class T>
void add_order(const Definer& define) {
  define("setp.{lt,lo}.#", [](T a, T b) { return a < b; });
  define("setp.{le,ls}.#", [](T a, T b) { return a <= b; });
  define("setp.{gt,hi}.#", [](T a, T b) { return a > b; });
  define("setp.{ge,hs}.#", [](T a, T b) { return a >= b; });
}

template <class T>
void add_equality(const Definer& define) {
  define("setp.eq.{b,u,s}#", [](T a, T b) { return a == b; });
  define("setp.ne.{b,u,s}#", [](T a, T b) { return a != b; });
  define("selp.{b,u,s,f}#", [](T a, T b, bool first) -> T { return b ^ ((a ^ b) & -static_cast<T>(first)); });
}

// The forms that end in u are also true if either side is NaN.
template <class T>
void add_floating_comparisons(const Definer& define) {
  add_order<T>(define);
  define("setp.eq.#", [](T a, T b) { return a == b; });
  define("setp.ne.#", [](T a, T b) { return std::islessgreater(a, b); });
  define("setp.equ.#", [](T a, T b) { return !std::islessgreater(a, b); });
  define("setp.neu.#", [](T a, T b) { return a != b; });
  define("setp.ltu.#", [](T a, T b) { return !(a >= b); });
  define("setp.leu.#", [](T a, T b) { return !(a > b); });
  define("setp.gtu.#", [](T a, T b) { return !(a <= b); });
  define("setp.geu.#", [](T a, T b) { return !(a < b); });
  define("setp.num.#", [](T a, T b) { return !std::isunordered(a, b); });
  define("setp.nan.#", [](T a, T b) { return std::isunordered(a, b); });
}

// setp.lt.and.s32 p|q, a, b, c gives p = (a < b) and c, and q = !(a < b) and c.
void decode_set_predicate(Decoder& decoder) {
  const std::string logic(decoder.take_any({"and", "or", "xor"}));
  const std::string comparison = "setp" + decoder.take_rest();
  if (logic.empty() && decoder.operand(0).kind != ptx::Operand::Kind::pair) {
    return decoder.emit_on_operands(comparison);
  }
  const ptx::Type type = instruction_set().operation(comparison).types[1];
  const std::string combine = (logic.empty() ? "and" : logic) + ".pred";
  const Slot other = logic.empty() ? kTrueSlot : decoder.source(3, kPredicate);
  const Slot holds = decoder.symbols().temporary();
  const Slot fails = decoder.symbols().temporary();
  const auto [first, second] = decoder.destination_pair(0, kPredicate);
  decoder.emit(comparison, {holds, decoder.source(1, type), decoder.source(2, type)});
  decoder.emit("not.pred", {fails, holds});
  decoder.emit(combine, {holds, holds, other});
  decoder.emit(combine, {second, fails, other});
  decoder.emit("mov.pred", {first, holds});
}

}  // namespace

void add_comparisons(InstructionSet& set) {
  add_equality<u16>({set, "16"});
  add_equality<u32>({set, "32"});
  add_equality<u64>({set, "64"});
  add_order<u16>({set, "u16"});
  add_order<u32>({set, "u32"});
  add_order<u64>({set, "u64"});
  add_order<s16>({set, "s16"});
  add_order<s32>({set, "s32"});
  add_order<s64>({set, "s64"});
  add_floating_comparisons<f32>({set, "f32"});
  add_floating_comparisons<f64>({set, "f64"});
  set.add_rule({"setp"}, decode_set_predicate);
}

}  // namespace vgpu
