#include "tests/virtual_gpu/runtime/settings.hpp"

#include <cuda_runtime_api.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>

#include "tests/virtual_gpu/fault.hpp"

namespace vgpu {
namespace {

constexpr std::array<DeviceModel, 5> kModels{{
    {"v100", 70, 80, 2048, 32, 96 << 10, 96 << 10, 6 << 20, 1'530'000, 877'000, 4096, 16ULL << 30},
    {"t4", 75, 40, 1024, 16, 64 << 10, 64 << 10, 4 << 20, 1'590'000, 5'001'000, 256, 16ULL << 30},
    {"a100", 80, 108, 2048, 32, 164 << 10, 163 << 10, 40 << 20, 1'410'000, 1'215'000, 5120, 40ULL << 30},
    {"rtx4090", 89, 128, 1536, 24, 100 << 10, 99 << 10, 72 << 20, 2'520'000, 10'501'000, 384, 24ULL << 30},
    {"h100", 90, 132, 2048, 32, 228 << 10, 227 << 10, 50 << 20, 1'980'000, 2'619'000, 5120, 80ULL << 30},
}};

std::string_view read_text(const char* variable, std::string_view fallback) {
  const char* value = std::getenv(variable);
  return value && *value ? value : fallback;
}

std::uint64_t read_number(const char* variable, std::uint64_t fallback) {
  const std::string_view text = read_text(variable, "");
  if (text.empty()) return fallback;
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) {
    fail("{} must be a whole number, not '{}'", variable, text);
  }
  return value;
}

std::vector<DeviceModel> read_devices(bool is_modelled) {
  const std::string_view list = read_text("EXACTQ_VGPU_DEVICES", "a100");
  std::vector<DeviceModel> devices;
  if (list == "none") return devices;
  for (std::size_t start = 0; start <= list.size();) {
    const std::string_view name = list.substr(start, list.find(',', start) - start);
    const auto* model = std::ranges::find(kModels, name, &DeviceModel::name);
    if (model == kModels.end()) {
      fail("EXACTQ_VGPU_DEVICES names '{}'; give none, or a list of v100, t4, a100, rtx4090 and h100", name);
    }
    DeviceModel& device = devices.emplace_back(*model);
    // What is interpreted takes as much of the host's memory.
    device.memory_bytes = read_number("EXACTQ_VGPU_MEMORY", is_modelled ? model->memory_bytes : 256 << 20);
    device.multiprocessors = static_cast<int>(read_number("EXACTQ_VGPU_PROCESSORS", model->multiprocessors));
    start += name.size() + 1;
  }
  return devices;
}

}  // namespace

Settings read_settings() {
  const std::string profile(read_text("EXACTQ_VGPU_MODELLED", ""));
  return {read_devices(!profile.empty()),
          read_number("EXACTQ_VGPU_FAIL_ALLOCATION", 0),
          read_number("EXACTQ_VGPU_FAIL_LAUNCH", 0),
          read_number("EXACTQ_VGPU_BUSY", ~std::uint64_t{0}),
          read_number("EXACTQ_VGPU_CORRUPT", ~std::uint64_t{0}),
          static_cast<int>(read_number("EXACTQ_VGPU_DRIVER", CUDART_VERSION)),
          std::chrono::milliseconds(read_number("EXACTQ_VGPU_START_MS", 0)),
          std::chrono::milliseconds(read_number("EXACTQ_VGPU_COMPILE_MS", 0)),
          std::chrono::milliseconds(read_number("EXACTQ_VGPU_WATCHDOG_MS", 0)),
          std::string(read_text("EXACTQ_VGPU_COUNTS", "")),
          profile};
}

}  // namespace vgpu
