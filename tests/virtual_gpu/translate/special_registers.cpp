#include "tests/virtual_gpu/translate/special_registers.hpp"

#include "tests/virtual_gpu/machine/block.hpp"

namespace vgpu {
namespace {

using Reader = decltype(SpecialRegister::value);

template <int kAxis>
Reader find_on_axis(std::string_view name) {
  if (name == "%tid") {
    return [](const Warp& warp, unsigned lane) {
      return coordinates(warp.thread(lane), warp.block.launch.block)[kAxis];
    };
  }
  if (name == "%ntid") return [](const Warp& warp, unsigned) { return warp.block.launch.block[kAxis]; };
  if (name == "%ctaid") return [](const Warp& warp, unsigned) { return warp.block.index[kAxis]; };
  if (name == "%nctaid") return [](const Warp& warp, unsigned) { return warp.block.launch.grid[kAxis]; };
  return nullptr;
}

}  // namespace

Reader find_special_register(std::string_view name) {
  if (name.ends_with(".x")) return find_on_axis<0>(name.substr(0, name.size() - 2));
  if (name.ends_with(".y")) return find_on_axis<1>(name.substr(0, name.size() - 2));
  if (name.ends_with(".z")) return find_on_axis<2>(name.substr(0, name.size() - 2));
  if (name == "WARP_SZ") return [](const Warp&, unsigned) { return kWarpSize; };
  if (name == "%laneid") return [](const Warp&, unsigned lane) { return lane; };
  if (name == "%warpid") return [](const Warp& warp, unsigned) { return warp.index; };
  if (name == "%lanemask_eq") return [](const Warp&, unsigned lane) { return 1U << lane; };
  if (name == "%lanemask_lt") return [](const Warp&, unsigned lane) { return (1U << lane) - 1; };
  if (name == "%lanemask_le") return [](const Warp&, unsigned lane) { return (2U << lane) - 1; };
  if (name == "%lanemask_ge") return [](const Warp&, unsigned lane) { return kAllLanes << lane; };
  if (name == "%lanemask_gt") return [](const Warp&, unsigned lane) { return kAllLanes << lane << 1; };
  if (name == "%dynamic_smem_size") {
    return [](const Warp& warp, unsigned) -> std::uint32_t { return warp.block.launch.dynamic_shared_bytes; };
  }
  return nullptr;
}

}  // namespace vgpu
