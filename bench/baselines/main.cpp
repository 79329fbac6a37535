// Times one baseline on one core, and fails unless it gave the product's samples.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <ctime>
#include <span>

#include <exactq/error.hpp>
#include <exactq/sample.hpp>

#include "bench/baselines/baseline.hpp"
#include "host/methods/choice.hpp"

namespace exactq::baselines {
namespace {

constexpr const char* usage =
    "usage: exactq-baseline NAME MODEL SAMPLES SECONDS [KEY=VALUE...]\n"
    "Draws at least SAMPLES samples, for at least SECONDS of processor time. NAME is closed-diagram,\n"
    "multiclass-diagram, envelope, bounding-process or trajectory.";

constexpr uint64_t seed = 1;

/// Far past the coupling time of every model in the suite, so a trajectory ends in the exact sample.
constexpr uint64_t trajectory_steps = 1 << 24;

struct Baseline {
  std::string_view name;
  Sampler (*make)(const Chain&);
  std::string_view family;  ///< That of the methods whose samples it must give.
};

constexpr std::array<Baseline, 5> all_baselines = {{
    {"closed-diagram", closed_diagram, "coupling"},
    {"multiclass-diagram", multiclass_diagram, "coupling"},
    {"envelope", envelope, "coupling"},
    {"bounding-process", bounding_process, "dominated"},
    {"trajectory", [](const Chain& chain) { return trajectory(chain, trajectory_steps); }, "coupling"},
}};

double read_amount(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !(value >= 0 && value <= 1e9))
    throw InputError(fmt::format("'{}' is not a number from 0 to 1e9\n{}", text, usage));
  return value;
}

struct Timing {
  std::vector<int> lengths;
  uint64_t samples = 0;
  double seconds = 0;
};

Timing measure(const Sampler& sampler, double least_samples, double least_seconds) {
  Timing timing;
  const std::clock_t start = std::clock();
  do {
    // Batches grow, because reading the clock can cost as much as a sample.
    for (uint64_t left = timing.samples / 8 + 1; left > 0; --left) {
      const State state = sampler({seed, timing.samples++, phase::past});
      timing.lengths.insert(timing.lengths.end(), state.begin(), state.end());
    }
    timing.seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
  } while (double(timing.samples) < least_samples || timing.seconds < least_seconds);
  return timing;
}

void check_samples(const Chain& chain, Method method, const Timing& timing) {
  RunOptions options;
  options.seed = seed;
  options.method = method;
  options.device = "cpu";
  const Samples expected = sample(chain.model, timing.samples, options);
  if (expected.lengths == timing.lengths) return;
  const auto position = std::ranges::mismatch(timing.lengths, expected.lengths).in1 - timing.lengths.begin();
  throw Error(fmt::format("sample {} of {} differs from that of method {}", position / chain.columns(),
                          chain.model.source, to_string(method)));
}

void run(std::span<const std::string> arguments) {
  if (arguments.size() < 4) throw InputError(usage);
  const auto* baseline = std::ranges::find(all_baselines, arguments[0], &Baseline::name);
  if (baseline == all_baselines.end()) throw InputError(usage);
  const Chain chain(load_model(arguments[1], {arguments.begin() + 4, arguments.end()}), uint64_t{1} << 32);
  const Sampler sampler = baseline->make(chain);
  const std::vector<Method> methods = applicable_methods(chain);
  const auto alike =
      std::ranges::find(methods, baseline->family, [](Method method) { return spec_of(method).family; });
  if (alike == methods.end())
    throw InputError(
        "the product has no method with these events to check against; give each queue a capacity");

  const Timing timing = measure(sampler, read_amount(arguments[2]), read_amount(arguments[3]));
  check_samples(chain, best_of_family(chain, *alike), timing);
  fmt::print(R"({{"samples": {}, "seconds": {})", timing.samples, timing.seconds);
  if (baseline->name == "trajectory") fmt::print(R"(, "steps": {})", timing.samples * trajectory_steps);
  fmt::print("}}\n");
}

}  // namespace
}  // namespace exactq::baselines

int main(int count, char** words) try {
  exactq::baselines::run(std::vector<std::string>(words + 1, words + count));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "exactq-baseline: %s\n", error.what());
  return dynamic_cast<const exactq::InputError*>(&error) != nullptr ? 2 : 1;
}
