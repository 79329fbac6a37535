#pragma once

#include <gmock/gmock.h>

#include <exactq/exactq.hpp>

namespace exactq::test {

inline RunOptions on_cpu(std::uint64_t seed, Method method = Method::automatic, int threads = 1) {
  RunOptions options;
  options.seed = seed;
  options.method = method;
  options.device = "cpu";
  options.threads = threads;
  return options;
}

inline Model bench_model(const std::string& name, const std::vector<std::string>& settings = {}) {
  return load_model(EXACTQ_SOURCE_DIR "/bench/models/" + name + ".toml", settings);
}

inline Model example_model(const std::string& name, const std::vector<std::string>& settings = {}) {
  return load_model(EXACTQ_SOURCE_DIR "/examples/" + name + ".toml", settings);
}

inline std::vector<Method> methods_of(const Model& model) {
  std::vector<Method> methods;
  for (const MethodInspection& found : inspect(model).methods) methods.push_back(found.method);
  return methods;
}

/// Every figure of an estimate, to the last bit.
inline std::string figures(const Estimate& estimate) {
  return std::to_string(estimate.samples) + to_csv(estimate);
}

/// The message of the error that an action throws, if it is of that type.
template <class Thrown, class Action>
std::string message_of(const Action& action) {
  try {
    action();
  } catch (const Thrown& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace exactq::test
