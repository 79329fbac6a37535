#include "host/sampling/devices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <iterator>

#include "host/sampling/cpu/engine.hpp"
#include "host/sampling/cuda/engine.hpp"

namespace exactq {
namespace {

constexpr int most_threads = 4096;

std::vector<int> parse_gpu_list(const std::string& device) {
  const auto refuse = [&] {
    throw InputError(
        fmt::format("unknown device \"{}\"; use auto, cpu, cuda or a list such as cuda:0,1", device));
  };
  if (!device.starts_with("cuda:")) refuse();
  std::vector<int> numbers;
  const char* const end = device.data() + device.size();
  for (const char* cursor = device.data() + 4; cursor != end;) {
    int number = 0;
    const auto [next, error] = std::from_chars(cursor + 1, end, number);
    if (error != std::errc() || number < 0 || (next != end && *next != ',')) refuse();
    if (std::ranges::find(numbers, number) == numbers.end()) numbers.push_back(number);
    cursor = next;
  }
  return numbers;
}

}  // namespace

std::string DeviceChoice::name() const {
  return gpus.empty() ? "cpu" : fmt::format("cuda:{}", fmt::join(gpus, ","));
}

DeviceChoice choose_devices(const std::string& device, int threads) {
  if (threads < 0 || threads > most_threads)
    throw InputError(fmt::format("--threads must be from 1 to {}, or 0 for one a core", most_threads));
  DeviceChoice choice = {{}, threads > 0 ? threads : available_cores()};
  if (device == "cpu") return choice;
  const std::vector<int> listed =
      device == "auto" || device == "cuda" ? std::vector<int>{} : parse_gpu_list(device);
  const GpuSurvey survey = survey_gpus();
  if (survey.numbers.empty() && device != "auto")
    throw SystemError(fmt::format("no usable GPU: {}; use --device cpu", survey.problem));
  for (const int number : listed)
    if (std::ranges::find(survey.numbers, number) == survey.numbers.end())
      throw SystemError(fmt::format("there is no usable GPU {}; choose from cuda:{}", number,
                                    fmt::join(survey.numbers, ",")));
  choice.gpus = listed.empty() ? survey.numbers : listed;
  return choice;
}

Engines make_engines(const Task& task, const DeviceChoice& choice) {
  if (choice.gpus.empty()) return cpu_engines(task, choice.threads);
  Engines engines;
  for (const int gpu : choice.gpus) std::ranges::move(cuda_engines(task, gpu), std::back_inserter(engines));
  return engines;
}

DeviceList devices() {
  const GpuSurvey survey = survey_gpus();
  DeviceList list = {{cpu_device()}, survey.numbers.empty() ? survey.problem : ""};
  std::ranges::copy(survey.devices, std::back_inserter(list.devices));
  return list;
}

}  // namespace exactq
