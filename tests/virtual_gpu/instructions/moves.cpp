// Moves, packing, and conversions between integers or between kinds of address.
#include "tests/virtual_gpu/instructions/lanewise.hpp"
#include "tests/virtual_gpu/translate/decoder.hpp"

namespace vgpu {
namespace {

template <class From>
void add_conversions_from(const Definer& define) {
  define("cvt.u8.#", [](From a) { return static_cast<u8>(a); });
  define("cvt.s8.#", [](From a) { return static_cast<s8>(a); });
  define("cvt.u16.#", [](From a) { return static_cast<u16>(a); });
  define("cvt.s16.#", [](From a) { return static_cast<s16>(a); });
  define("cvt.u32.#", [](From a) { return static_cast<u32>(a); });
  define("cvt.s32.#", [](From a) { return static_cast<s32>(a); });
  define("cvt.{u,s}64.#", [](From a) { return static_cast<u64>(a); });
}

// Slots: the whole, then its parts, lowest first.
template <class Whole, class Part>
void pack(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  PerLane<Stored<Whole>> whole{};
  for (unsigned part = 0; part < sizeof(Whole) / sizeof(Part); ++part) {
    const Input<Part> parts(warp, instruction.slots[1 + part]);
    for (unsigned lane = 0; lane < kWarpSize; ++lane) {
      whole[lane] |= Stored<Whole>{parts[lane]} << (part * kBits<Part>);
    }
  }
  copy_lanes(warp.values<Stored<Whole>>(instruction.slots[0]), whole.data(), lanes);
}

template <class Whole, class Part>
void unpack(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  const Input<Whole> whole(warp, instruction.slots[0]);
  for (unsigned part = 0; part < sizeof(Whole) / sizeof(Part); ++part) {
    PerLane<u32> parts;
    for (unsigned lane = 0; lane < kWarpSize; ++lane) {
      parts[lane] = static_cast<Part>(whole[lane] >> (part * kBits<Part>));
    }
    copy_lanes(warp.values<u32>(instruction.slots[1 + part]), parts.data(), lanes);
  }
}

Handler packing_handler(bool packs, unsigned whole_bytes, std::size_t parts) {
  if (whole_bytes == 8 && parts == 2) return packs ? pack<u64, u32> : unpack<u64, u32>;
  if (whole_bytes == 8 && parts == 4) return packs ? pack<u64, u16> : unpack<u64, u16>;
  if (whole_bytes == 4 && parts == 2) return packs ? pack<u32, u16> : unpack<u32, u16>;
  if (whole_bytes == 4 && parts == 4) return packs ? pack<u32, u8> : unpack<u32, u8>;
  if (whole_bytes == 2 && parts == 2) return packs ? pack<u16, u8> : unpack<u16, u8>;
  Decoder::refuse("it has the wrong number of parts");
}

void decode_move(Decoder& decoder) {
  const bool packs = decoder.operand(1).kind == ptx::Operand::Kind::list;
  if (!packs && decoder.operand(0).kind != ptx::Operand::Kind::list) {
    return decoder.emit_on_operands("mov" + decoder.take_rest());
  }
  const ptx::Type type = decoder.take_type();
  const std::vector<ptx::Operand>& parts = decoder.operand(packs ? 1 : 0).items;
  const Handler handler = packing_handler(packs, type.bytes, parts.size());
  const ptx::Type part_type{'b', static_cast<unsigned>(type.bytes / parts.size())};
  decltype(Instruction::slots) slots{packs ? decoder.destination(0, type) : decoder.source(1, type)};
  for (std::size_t index = 0; index < parts.size(); ++index) {
    slots[1 + index] =
        packs ? decoder.source(parts[index], part_type) : decoder.destination(parts[index], part_type);
  }
  decoder.emit(handler, {}).slots = slots;
}

}  // namespace

void add_moves(InstructionSet& set) {
  add_conversions_from<u8>({set, "u8"});
  add_conversions_from<s8>({set, "s8"});
  add_conversions_from<u16>({set, "u16"});
  add_conversions_from<s16>({set, "s16"});
  add_conversions_from<u32>({set, "u32"});
  add_conversions_from<s32>({set, "s32"});
  add_conversions_from<u64>({set, "{u,s}64"});

  const Definer define{set};
  define("mov.{b,u,s}16", [](u16 a) { return a; });
  define("mov.{b,u,s,f}32", [](u32 a) { return a; });
  define("mov.{b,u,s,f}64", [](u64 a) { return a; });
  set.add_rule({"mov"}, decode_move);

  define("cvta{,.to}.{global,const,local,param}.u64", [](u64 address) { return address; });
  define("cvta.shared.u64", [](u64 address) { return address + kSharedWindow; });
  define("cvta.to.shared.u64", [](u64 address) { return address - kSharedWindow; });
  define("isspacep.shared", [](u64 address) { return (address & kWindowMask) == kSharedWindow; });
  define("isspacep.local", [](u64 address) { return (address & kWindowMask) == kLocalWindow; });
  define("isspacep.global", [](u64 address) { return (address & kWindowMask) == 0; });
}

}  // namespace vgpu
