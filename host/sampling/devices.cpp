#include "host/sampling/devices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <iterator>
#include <thread>

#include "host/methods/method.hpp"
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

std::vector<int> choose_gpus(const std::string& device, Share share) {
  const std::vector<int> listed =
      device == "auto" || device == "cuda" ? std::vector<int>{} : parse_gpu_list(device);
  const GpuSurvey survey = survey_gpus();
  std::string problem = survey.problem;
  std::vector<int> chosen;
  if (!survey.numbers.empty()) {
    for (const int number : listed)
      if (std::ranges::find(survey.numbers, number) == survey.numbers.end())
        throw SystemError(fmt::format("there is no usable GPU {}; choose from cuda:{}", number,
                                      fmt::join(survey.numbers, ",")));
    const std::vector<int>& all = listed.empty() ? survey.numbers : listed;
    for (size_t turn = share.turn % all.size(); turn < all.size(); turn += share.turns) {
      problem = try_gpu(all[turn]);
      if (problem.empty()) chosen.push_back(all[turn]);
      if (!problem.empty() && !listed.empty()) throw SystemError(problem + "; try another `device`");
    }
  }
  if (chosen.empty() && device != "auto")
    throw SystemError(fmt::format("no usable GPU: {}; use `device` cpu", problem));
  return chosen;
}

int share_of_cores(Share share) {
  if (share.turns == 1) return available_cores();
  return std::clamp(int(std::thread::hardware_concurrency()) / share.turns, 1, available_cores());
}

}  // namespace

std::string DeviceChoice::name() const {
  return gpus.empty() ? "cpu" : fmt::format("cuda:{}", fmt::join(gpus, ","));
}

DeviceChoice choose_devices(const std::string& device, int threads, Share share) {
  if (threads < 0 || threads > most_threads)
    throw InputError(fmt::format("`threads` must be from 1 to {}, or 0 for one a core", most_threads));
  return {device == "cpu" ? std::vector<int>{} : choose_gpus(device, share),
          threads > 0 ? threads : share_of_cores(share)};
}

Engines make_engines(const Task& task, const DeviceChoice& choice, const Heartbeat& heartbeat) {
  if (const auto prepare = spec_of(task.method).prepare; prepare != nullptr && !task.prepared->has_value())
    *task.prepared = prepare(task, heartbeat);
  if (choice.gpus.empty()) return cpu_engines(task, choice.threads);
  Engines engines;
  for (const int gpu : choice.gpus) std::ranges::move(cuda_engines(task, gpu), std::back_inserter(engines));
  return engines;
}

DeviceList devices() {
  const GpuSurvey survey = survey_gpus();
  DeviceList list = {{cpu_device()}, survey.problem};
  for (size_t place = 0; place < survey.numbers.size(); ++place) {
    list.no_gpu_reason = try_gpu(survey.numbers[place]);
    if (list.no_gpu_reason.empty()) list.devices.push_back(survey.devices[place]);
  }
  if (list.devices.size() > 1) list.no_gpu_reason.clear();
  return list;
}

}  // namespace exactq
