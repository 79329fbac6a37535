#include "host/sampling/devices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <iterator>
#include <set>
#include <thread>

#include "host/methods/method.hpp"
#include "host/sampling/background.hpp"
#include "host/sampling/cpu/engine.hpp"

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

std::vector<int> share_of_gpus(const std::vector<int>& all, Share share) {
  std::vector<int> own;
  if (!all.empty())
    for (size_t turn = share.turn % all.size(); turn < all.size(); turn += share.turns)
      own.push_back(all[turn]);
  return own;
}

Engines engines_of_gpus(const Task& task, const std::vector<int>& gpus, GpuUse use) {
  Engines engines;
  for (const int gpu : gpus) std::ranges::move(cuda_engines(task, gpu, use), std::back_inserter(engines));
  return engines;
}

int share_of_cores(Share share) {
  if (share.turns == 1) return available_cores();
  return std::clamp(int(std::thread::hardware_concurrency()) / share.turns, 1, available_cores());
}

std::vector<int> start_gpus(const std::string& device, Share share) {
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
    for (const int number : share_of_gpus(listed.empty() ? survey.numbers : listed, share)) {
      problem = try_gpu(number);
      if (problem.empty()) chosen.push_back(number);
      if (!problem.empty() && !listed.empty()) throw SystemError(problem + "; try another `device`");
    }
  }
  if (chosen.empty() && device != "auto")
    throw SystemError(fmt::format("no usable GPU: {}; use `device` cpu", problem));
  return chosen;
}

}  // namespace

std::vector<int> choose_gpus(const std::string& device, Share share, const Heartbeat& heartbeat) {
  return Background()
      .begin([=](const StopFlag& /*abandoned*/) { return start_gpus(device, share); })
      .get(heartbeat);
}

std::string DeviceChoice::name(const Engines& joined) const {
  std::set<int> helpers;
  for (const auto& engine : joined)
    if (engine->contributed > 0) helpers.insert(engine->gpu().value());
  if (!helpers.empty()) return fmt::format("cpu+cuda:{}", fmt::join(helpers, ","));
  return gpus.empty() ? "cpu" : fmt::format("cuda:{}", fmt::join(gpus, ","));
}

DeviceChoice choose_devices(const std::string& device, int threads, Share share, const Heartbeat& heartbeat) {
  if (threads < 0 || threads > most_threads)
    throw InputError(fmt::format("`threads` must be from 1 to {}, or 0 for one a core", most_threads));
  DeviceChoice choice = {{}, threads > 0 ? threads : share_of_cores(share)};
  if (device == "auto") {
    choice.reserves = share;
  } else if (device != "cpu") {
    choice.gpus = choose_gpus(device, share, heartbeat);
  }
  return choice;
}

Engines make_engines(const Task& task, const DeviceChoice& choice, const Heartbeat& heartbeat) {
  if (const auto prepare = spec_of(task.method).prepare; prepare != nullptr && !task.prepared->has_value())
    *task.prepared = prepare(task, heartbeat);
  return choice.gpus.empty() ? cpu_engines(task, choice.threads)
                             : engines_of_gpus(task, choice.gpus, choice.use);
}

Engines reserve_engines(const Task& task, Share share, const StopFlag& stop) {
  const GpuSurvey survey =
      Background().begin([](const StopFlag& /*abandoned*/) { return survey_gpus(); }).get(stop);
  if (survey.numbers.empty() && survey.has_hardware) throw SystemError(survey.problem);
  return engines_of_gpus(task, share_of_gpus(survey.numbers, share), {});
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
