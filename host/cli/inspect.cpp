#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct InspectCommand {
  void define(CLI::App& command) {
    model.define(command);
    results.define(command, {"text", "json"});
  }

  void run() {
    const Model network = model.load();
    results.open(model.path);
    results.write_report(inspect(network));
  }

  ModelArguments model;
  Results results;
};

}  // namespace

void add_inspect(CLI::App& app) {
  add_command<InspectCommand>(app, "inspect",
                              "Check a model, and show its size, loads, methods and coupling-time bounds");
}

}  // namespace exactq::cli
