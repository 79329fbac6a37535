#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "host/sampling/background.hpp"
#include "host/sampling/cuda/engine.hpp"
#include "host/sampling/cuda/resources.hpp"
#include "kernels/cuda/launch.hpp"

namespace exactq {
namespace {

std::string version_text(int version) { return fmt::format("{}.{}", version / 1000, version % 1000 / 10); }

/// 0 if there is none.
int driver_version() {
  int version = 0;
  return cudaDriverGetVersion(&version) == cudaSuccess ? version : 0;
}

std::string explain(cudaError_t status) {
  const int driver = driver_version();
  if (driver == 0) return "no NVIDIA driver is installed";
  if (status == cudaErrorInsufficientDriver)
    return fmt::format("the NVIDIA driver supports CUDA {}, and this build needs one that supports {}",
                       version_text(driver), version_text(CUDART_VERSION));
  if (status == cudaErrorUnsupportedPtxVersion)
    return fmt::format(
        "the NVIDIA driver supports CUDA {}, and cannot compile this build's PTX for {} "
        "(update it, or build with CUDAARCHS=native)",
        version_text(driver), version_text(CUDART_VERSION));
  return cudaGetErrorString(status);
}

cudaDeviceProp properties_of(int gpu) {
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, gpu), "reading a GPU's properties");
  return properties;
}

/// As in 75.
std::vector<int> built_architectures() {
  std::vector<int> numbers;
  for (const int* next = cuda::architectures(); *next != 0; ++next) numbers.push_back(*next / 10);
  return numbers;
}

}  // namespace

DeviceInfo describe_gpu(int gpu) {
  const cudaDeviceProp properties = properties_of(gpu);
  const std::string name = properties.name;
  return {fmt::format("cuda:{}", gpu),
          name,
          fmt::format("compute capability {}.{}", properties.major, properties.minor),
          properties.multiProcessorCount,
          properties.totalGlobalMem,
          name.starts_with("Virtual GPU")};
}

GpuSurvey survey_gpus() {
  GpuSurvey survey;
  int count = 0;
  const cudaError_t found = cudaGetDeviceCount(&count);
  // The driver has by now been loaded, with exit handlers of its own.
  static std::once_flag registered;
  std::call_once(registered, Background::finish_first_at_exit);
  if (found != cudaSuccess || count == 0) {
    survey.problem = explain(found == cudaSuccess ? cudaErrorNoDevice : found);
    survey.has_hardware = found != cudaSuccess && found != cudaErrorNoDevice && driver_version() != 0;
    return survey;
  }
  survey.has_hardware = true;
  const int oldest = std::ranges::min(built_architectures());
  for (int number = 0; number < count; ++number) {
    const DeviceInfo device = describe_gpu(number);
    const cudaDeviceProp properties = properties_of(number);
    if (10 * properties.major + properties.minor < oldest) {
      survey.problem = fmt::format("{} has {}, and this build needs {:.1f} or later", device.name,
                                   device.features, oldest / 10.0);
      continue;
    }
    survey.numbers.push_back(number);
    survey.devices.push_back(device);
  }
  return survey;
}

std::string cuda_versions() {
  return fmt::format("CUDA {} for sm_{}, on a driver for CUDA {}", version_text(CUDART_VERSION),
                     fmt::join(built_architectures(), ", sm_"), version_text(driver_version()));
}

std::string try_gpu(int gpu) {
  return on_another_thread([gpu]() -> std::string {
    cudaError_t status = cudaSetDevice(gpu);
    if (status == cudaSuccess) status = cuda::load_a_kernel();
    // CUDA has by now registered the exit handlers that dismantle it.
    static std::once_flag registered;
    std::call_once(registered, Background::finish_first_at_exit);
    return status == cudaSuccess ? "" : fmt::format("GPU {} cannot start: {}", gpu, explain(status));
  });
}

}  // namespace exactq
