#include "tests/virtual_gpu/ptx/fat_binary.hpp"

#include <zstd.h>

#include <cstdint>
#include <cstring>

#include "tests/virtual_gpu/fault.hpp"

namespace vgpu::ptx {
namespace {

constexpr std::uint32_t kWrapperMagic = 0x466243B1;
constexpr std::uint32_t kContainerMagic = 0xBA55ED50;
constexpr std::size_t kContainerHeaderBytes = 16;
constexpr std::uint16_t kPtxKind = 1;
constexpr std::uint64_t kLz4Flag = 0x2000;
constexpr std::uint64_t kZstdFlag = 0x8000;

template <class T>
T field(const void* record, std::size_t offset) {
  T value;
  std::memcpy(static_cast<void*>(&value), static_cast<const char*>(record) + offset, sizeof value);
  return value;
}

struct Entry {
  const char* header;

  bool is_ptx() const { return field<std::uint16_t>(header, 0) == kPtxKind; }
  const char* payload() const { return header + field<std::uint32_t>(header, 4); }
  std::size_t payload_bytes() const { return field<std::uint64_t>(header, 8); }
  int architecture() const { return field<std::int32_t>(header, 28); }
  std::uint64_t flags() const { return field<std::uint64_t>(header, 40); }
};

std::string decompress(const Entry& entry) {
  // The payload is padded past the end of its frame.
  const std::size_t frame_bytes = ZSTD_findFrameCompressedSize(entry.payload(), entry.payload_bytes());
  const unsigned long long bytes = ZSTD_getFrameContentSize(entry.payload(), entry.payload_bytes());
  if (ZSTD_isError(frame_bytes) || bytes >= ZSTD_CONTENTSIZE_ERROR) fail("the embedded PTX is damaged");
  std::string text(bytes, '\0');
  if (ZSTD_decompress(text.data(), text.size(), entry.payload(), frame_bytes) != bytes) {
    fail("the embedded PTX is damaged");
  }
  return text;
}

}  // namespace

std::string extract_ptx(const void* wrapper, int architecture) {
  if (field<std::uint32_t>(wrapper, 0) != kWrapperMagic) fail("unknown kind of fat binary");
  const char* container = field<const char*>(wrapper, 8);
  if (field<std::uint32_t>(container, 0) != kContainerMagic) fail("unknown kind of fat binary");

  const char* first = container + kContainerHeaderBytes;
  const char* end = first + field<std::uint64_t>(container, 8);
  Entry best{nullptr};
  for (Entry entry{first}; entry.header < end; entry.header = entry.payload() + entry.payload_bytes()) {
    if (!entry.is_ptx() || entry.architecture() > architecture) continue;
    if (!best.header || entry.architecture() > best.architecture()) best = entry;
  }
  if (!best.header) return {};
  if (best.flags() & kLz4Flag) fail("the embedded PTX is compressed with LZ4; build without --compress-mode");
  std::string text =
      best.flags() & kZstdFlag ? decompress(best) : std::string(best.payload(), best.payload_bytes());
  text.resize(std::strlen(text.c_str()));
  return text;
}

}  // namespace vgpu::ptx
