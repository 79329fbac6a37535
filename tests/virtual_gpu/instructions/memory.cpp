// Loads, stores and atomics.
#include <algorithm>
#include <cstring>

#include "tests/virtual_gpu/instructions/lanewise.hpp"
#include "tests/virtual_gpu/machine/memory_access.hpp"
#include "tests/virtual_gpu/translate/decoder.hpp"

namespace vgpu {
namespace {

template <class T>
T read(const std::byte* data) {
  T value;
  std::memcpy(&value, data, sizeof value);
  return value;
}

template <class T>
void write(std::byte* data, T value) {
  std::memcpy(data, &value, sizeof value);
}

template <class T>
void load(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  PerLane<std::byte*> data;
  const bool is_broadcast = locate(warp, instruction, lanes, sizeof(T), Direction::load, data);
  for (unsigned element = 0; element < instruction.access.elements; ++element) {
    Stored<T>* values = warp.values<Stored<T>>(instruction.slots[element]);
    const std::size_t offset = element * sizeof(T);
    if (is_broadcast && lanes == warp.present) {
      std::fill_n(values, kWarpSize, to_stored(read<T>(data[0] + offset)));
      continue;
    }
    for (const unsigned lane : EachLane{lanes}) {
      values[lane] = to_stored(read<T>(data[is_broadcast ? 0 : lane] + offset));
    }
  }
}

template <class T>
void store(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  PerLane<std::byte*> data;
  locate(warp, instruction, lanes, sizeof(T), Direction::store, data);
  for (unsigned element = 0; element < instruction.access.elements; ++element) {
    const Input<T> values(warp, instruction.slots[element]);
    for (const unsigned lane : EachLane{lanes}) write(data[lane] + element * sizeof(T), values[lane]);
  }
}

enum class Update : u32 {
  add,
  min,
  max,
  exchange,
  compare_and_swap,
  bit_and,
  bit_or,
  bit_xor,
  increment,
  decrement
};

template <class T>
T updated(Update update, T old, T b, T c) {
  if constexpr (std::is_integral_v<T>) {
    switch (update) {
      case Update::add: break;
      case Update::min: return std::min(old, b);
      case Update::max: return std::max(old, b);
      case Update::exchange: return b;
      case Update::compare_and_swap: return old == b ? c : old;
      case Update::bit_and: return old & b;
      case Update::bit_or: return old | b;
      case Update::bit_xor: return old ^ b;
      case Update::increment: return old >= b ? 0 : old + 1;
      case Update::decrement: return old == 0 || old > b ? b : old - 1;
    }
  }
  return old + b;
}

// Slots: the old value, b, c.
template <class T>
void update_atomically(Warp& warp, const Instruction& instruction, LaneMask lanes) {
  PerLane<std::byte*> data;
  locate(warp, instruction, lanes, sizeof(T), Direction::update, data);
  const Input<T> b(warp, instruction.slots[1]);
  const Input<T> c(warp, instruction.slots[2]);
  for (const unsigned lane : EachLane{lanes}) {
    const T old = read<T>(data[lane]);
    write(data[lane], updated(static_cast<Update>(instruction.option), old, b[lane], c[lane]));
    warp.values<Stored<T>>(instruction.slots[0])[lane] = to_stored(old);
  }
}

Space take_space(Decoder& decoder) {
  if (decoder.take("global")) return Space::global;
  if (decoder.take("shared") || decoder.take("shared::cta")) return Space::shared;
  if (decoder.take("local")) return Space::local;
  if (decoder.take("param")) return Space::parameter;
  return decoder.take("const") ? Space::constant : Space::generic;
}

// Reads the modifiers and the address that all memory instructions have.
MemoryAccess decode_access(Decoder& decoder, std::size_t address_index, Slot& address_slot) {
  MemoryAccess access;
  access.site = decoder.new_memory_site();
  access.space = take_space(decoder);
  access.elements = decoder.take("v2") ? 2 : decoder.take("v4") ? 4 : 1;
  access.is_volatile = decoder.take("volatile");
  access.is_atomic = !decoder.take_any({"relaxed", "acquire", "release", "acq_rel"}).empty();
  // Scopes and cache hints cannot matter where threads take turns on one memory.
  decoder.take_any({"cta", "gpu", "sys", "weak"});
  decoder.take_any({"ca", "cg", "cs", "lu", "cv", "wb", "wt"});
  decoder.take("nc");

  ptx::Operand base = decoder.operand(address_index);
  if (base.kind != ptx::Operand::Kind::address) Decoder::refuse("its address has an unknown form");
  access.offset = std::exchange(base.value, 0);
  base.kind = base.name.empty() ? ptx::Operand::Kind::number : ptx::Operand::Kind::name;
  access.has_wide_address = base.name.empty() || decoder.symbols().find(base.name).type.is_wide();
  address_slot = decoder.source(base, access.has_wide_address ? kDoubleWord : kWord);
  return access;
}

Handler transfer_handler(bool loads, ptx::Type type) {
  switch (type.bytes) {
    case 1: return !loads ? store<u8> : type.kind == 's' ? load<s8> : load<u8>;
    case 2: return !loads ? store<u16> : type.kind == 's' ? load<s16> : load<u16>;
    case 4: return loads ? load<u32> : store<u32>;
    default: return loads ? load<u64> : store<u64>;
  }
}

void decode_transfer(Decoder& decoder) {
  const bool loads = decoder.mnemonic() != "st";
  const ptx::Type type = decoder.take_type();
  decltype(Instruction::slots) slots{};
  MemoryAccess access = decode_access(decoder, loads ? 1 : 0, slots[kAddressSlot]);
  const ptx::Operand& data = decoder.operand(loads ? 0 : 1);
  const std::vector<ptx::Operand> elements =
      data.kind == ptx::Operand::Kind::list ? data.items : std::vector{data};
  if (elements.size() != access.elements) Decoder::refuse("it has the wrong number of elements");
  for (std::size_t index = 0; index < elements.size(); ++index) {
    slots[index] = loads ? decoder.destination(elements[index], type) : decoder.source(elements[index], type);
  }
  // An element counts as unused until something is seen to read it.
  if (loads && access.elements > 1) access.unused_elements = (1U << access.elements) - 1;
  Instruction& instruction = decoder.emit(transfer_handler(loads, type), {});
  instruction.slots = slots;
  instruction.access = access;
}

Update take_update(Decoder& decoder) {
  u32 index = 0;
  for (const char* name : {"add", "min", "max", "exch", "cas", "and", "or", "xor", "inc", "dec"}) {
    if (decoder.take(name)) return static_cast<Update>(index);
    ++index;
  }
  Decoder::refuse("its operation is unknown");
}

Handler atomic_handler(ptx::Type type) {
  if (type.bytes == 2 && type.kind == 'b') return update_atomically<u16>;
  if (type.bytes < 4) Decoder::refuse("its type is unknown");
  if (type.kind == 'f') return type.is_wide() ? update_atomically<f64> : update_atomically<f32>;
  if (type.kind == 's') return type.is_wide() ? update_atomically<s64> : update_atomically<s32>;
  return type.is_wide() ? update_atomically<u64> : update_atomically<u32>;
}

// red is atom without a result.
void decode_atomic(Decoder& decoder) {
  const std::size_t address_index = decoder.mnemonic() == "atom" ? 1 : 0;
  const ptx::Type type = decoder.take_type();
  const Update update = take_update(decoder);
  Slot address = 0;
  MemoryAccess access = decode_access(decoder, address_index, address);
  access.is_atomic = true;
  const Slot old = address_index == 1 ? decoder.destination(0, type) : decoder.symbols().sink();
  const Slot b = decoder.source(address_index + 1, type);
  const Slot c = update == Update::compare_and_swap ? decoder.source(address_index + 2, type) : b;
  Instruction& instruction = decoder.emit(atomic_handler(type), {old, b, c});
  instruction.slots[kAddressSlot] = address;
  instruction.access = access;
  instruction.option = static_cast<u32>(update);
}

}  // namespace

void add_memory(InstructionSet& set) {
  set.add_rule({"ld", "ldu", "st"}, decode_transfer);
  set.add_rule({"atom", "red"}, decode_atomic);
}

}  // namespace vgpu
