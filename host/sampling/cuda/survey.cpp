#include <fmt/format.h>

#include "host/sampling/cuda/engine.hpp"
#include "host/sampling/cuda/resources.hpp"
#include "kernels/cuda/launch.hpp"

namespace exactq {
namespace {

std::string version_text(int version) { return fmt::format("{}.{}", version / 1000, version % 1000 / 10); }

std::string explain(cudaError_t status) {
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0) return "no NVIDIA driver is installed";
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
  if (found != cudaSuccess || count == 0) {
    survey.problem = explain(found == cudaSuccess ? cudaErrorNoDevice : found);
    return survey;
  }
  for (int number = 0; number < count; ++number) {
    const DeviceInfo device = describe_gpu(number);
    const cudaDeviceProp properties = properties_of(number);
    if (10 * properties.major + properties.minor < cuda::oldest_architecture()) {
      survey.problem = fmt::format("{} has {}, and this build needs {:.1f} or later", device.name,
                                   device.features, cuda::oldest_architecture() / 10.0);
      continue;
    }
    survey.numbers.push_back(number);
    survey.devices.push_back(device);
  }
  return survey;
}

std::string try_gpu(int gpu) {
  return on_another_thread([gpu]() -> std::string {
    cudaError_t status = cudaSetDevice(gpu);
    if (status == cudaSuccess) status = cuda::load_a_kernel();
    return status == cudaSuccess ? "" : fmt::format("GPU {} cannot start: {}", gpu, explain(status));
  });
}

}  // namespace exactq
