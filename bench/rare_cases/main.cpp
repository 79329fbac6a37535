// Estimates generated rare events, and prints a line of JSON for each: exactq-rare-cases FIRST COUNT SECONDS
// THREADS [general]
#include <chrono>
#include <nlohmann/json.hpp>

#include "tests/support/rare_cases.hpp"

namespace exactq::test {
namespace {

void run_case(std::uint64_t number, double seconds, int threads, bool general) {
  const RareCase found = general ? RareCases(number).next_general() : RareCases(number).next();
  nlohmann::json line = {{"case", number},
                         {"model", to_toml(found.model)},
                         {"condition", found.condition},
                         {"exact", found.probability},
                         {"method", to_string(found.method)}};
  EstimateOptions what;
  what.rare = true;
  what.seconds = seconds;
  what.queries = {{QueryKind::probability, found.condition}};
  RunOptions options;
  options.seed = number;
  options.method = found.method;
  options.device = "cpu";
  options.threads = threads;
  const auto start = std::chrono::steady_clock::now();
  try {
    const Estimate result = estimate(found.model, what, options);
    const auto& [query, interval, note] = result.estimates[0];
    line.update({{"value", interval.value},
                 {"low", interval.low},
                 {"high", interval.high},
                 {"note", note},
                 {"replicas", result.samples}});
  } catch (const LimitError& error) {
    line["error"] = error.what();
  }
  line["seconds"] = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  fmt::print("{}\n", line.dump());
  std::fflush(stdout);
}

}  // namespace
}  // namespace exactq::test

int main(int argc, char** argv) {
  try {
    if (argc != 5 && (argc != 6 || argv[5] != std::string("general")))
      throw exactq::InputError("usage: exactq-rare-cases FIRST COUNT SECONDS THREADS [general]");
    const std::uint64_t first = std::stoull(argv[1]);
    for (std::uint64_t number = first; number < first + std::stoull(argv[2]); ++number)
      exactq::test::run_case(number, std::stod(argv[3]), std::stoi(argv[4]), argc == 6);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return exactq::exit_code(error);
  }
}
