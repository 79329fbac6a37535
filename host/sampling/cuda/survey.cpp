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
  return cudaGetErrorString(status);
}

}  // namespace

GpuSurvey survey_gpus() {
  GpuSurvey survey;
  int count = 0;
  const cudaError_t found = cudaGetDeviceCount(&count);
  if (found != cudaSuccess || count == 0) {
    survey.problem = explain(found == cudaSuccess ? cudaErrorNoDevice : found);
    return survey;
  }
  for (int number = 0; number < count; ++number) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, number), "reading a GPU's properties");
    const std::string capability =
        fmt::format("compute capability {}.{}", properties.major, properties.minor);
    if (10 * properties.major + properties.minor < cuda::oldest_architecture()) {
      survey.problem = fmt::format("{} has {}, and this build needs {:.1f} or later", properties.name,
                                   capability, cuda::oldest_architecture() / 10.0);
      continue;
    }
    const std::string name = properties.name;
    survey.numbers.push_back(number);
    survey.devices.push_back({fmt::format("cuda:{}", number), name, capability,
                              properties.multiProcessorCount, properties.totalGlobalMem,
                              name.starts_with("Virtual GPU")});
  }
  return survey;
}

}  // namespace exactq
