// Takes the CUDA back end's place in a build without it.
#include "host/sampling/cuda/engine.hpp"

namespace exactq {

GpuSurvey survey_gpus() { return {{}, {}, "this build of exactq has no CUDA support"}; }

std::string cuda_versions() { return "no CUDA"; }

std::string try_gpu(int /*gpu*/) { return survey_gpus().problem; }

Engines cuda_engines(const Task& /*task*/, int /*gpu*/, GpuUse /*use*/) {
  throw SystemError(survey_gpus().problem);
}

}  // namespace exactq
