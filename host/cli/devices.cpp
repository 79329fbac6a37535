#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct DevicesCommand {
  void define(CLI::App& command) { results.define(command, {"text", "json"}); }

  void run() {
    results.open();
    results.write_report(devices());
  }

  Results results;
};

}  // namespace

void add_devices(CLI::App& app) { add_command<DevicesCommand>(app, "devices", "List the CPU and the GPUs"); }

}  // namespace exactq::cli
