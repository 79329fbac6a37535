#include "tests/virtual_gpu/probes/ptx_kernel.hpp"

#include <cstring>
#include <list>

#include "tests/virtual_gpu/probes/device_array.hpp"

// NOLINTBEGIN(bugprone-reserved-identifier): only nvcc's own headers declare these.
extern "C" void** __cudaRegisterFatBinary(void* wrapper);
extern "C" void __cudaRegisterFunction(void** handle, const char* host_function, char*, const char* name, int,
                                       uint3*, uint3*, dim3*, dim3*, int*);
// NOLINTEND(bugprone-reserved-identifier)

namespace vgpu::probes {
namespace {

constexpr const char* kPreamble = R"(
.address_size 64
.extern .shared .align 16 .b8 dynamic[];
.const .align 4 .u32 table[2] = {5, 6};
.visible .entry probe(.param .u64 pointer) {
.shared .align 16 .b8 tile[4096];
.reg .b32 %r<10>, %t, %mine; .reg .b64 %rd<10>, %data, %out; .reg .b16 %rs<10>; .reg .pred %p<10>;
mov.u32 %t, %tid.x;
ld.param.u64 %data, [pointer];
mad.wide.u32 %out, %t, 4, %data;
mov.u32 %mine, tile;
mad.lo.u32 %mine, %t, 4, %mine;
)";

struct FatBinary {
  std::uint32_t magic = 0x466243B1;
  std::uint32_t version = 1;
  const char* data = nullptr;
  std::string bytes;
};

// A container with one uncompressed PTX entry.
std::string contain(const std::string& ptx, int architecture) {
  constexpr std::uint32_t kContainerHeader = 16;
  constexpr std::uint32_t kEntryHeader = 64;
  std::string bytes(kContainerHeader + kEntryHeader, '\0');
  const auto put = [&](std::size_t offset, auto value) { std::memcpy(&bytes[offset], &value, sizeof value); };
  put(0, 0xBA55ED50U);
  put(8, kEntryHeader + ptx.size());
  put(kContainerHeader, std::uint16_t{1});
  put(kContainerHeader + 4, kEntryHeader);
  put(kContainerHeader + 8, ptx.size());
  put(kContainerHeader + 28, architecture);
  return bytes + ptx;
}

}  // namespace

PtxKernel::PtxKernel(const std::string& body, int architecture) {
  static std::list<FatBinary> registered;
  FatBinary& binary = registered.emplace_back();
  binary.bytes =
      contain(".version 9.0\n.target sm_" + std::to_string(architecture) + kPreamble + body + "\nret;\n}",
              architecture);
  binary.data = binary.bytes.data();
  function_ = binary.data;
  __cudaRegisterFunction(__cudaRegisterFatBinary(&binary), binary.data, nullptr, "probe", -1, nullptr,
                         nullptr, nullptr, nullptr, nullptr);
}

cudaError_t PtxKernel::launch(void* data, const Shape& shape) const {
  void* arguments[] = {static_cast<void*>(&data)};
  return cudaLaunchKernel(function_, shape.grid, shape.block, arguments, shape.shared_bytes, shape.stream);
}

std::vector<std::uint32_t> PtxKernel::run(const Shape& shape) const {
  const DeviceArray<std::uint32_t> words(shape.block.x);
  check(launch(words.data(), shape));
  return words.read();
}

}  // namespace vgpu::probes
