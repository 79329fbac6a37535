#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct CheckCommand {
  void define(CLI::App& command) {
    running.define_for_checking(command);
    command.add_flag("-q,--quiet", quiet, "Show no progress");
    results.define(command, {"text", "json"});
  }

  void run() {
    results.open();
    const CheckReport report = check(running.wired(quiet));
    results.write_report(report);
    if (!report.passed) throw SystemError("a GPU has failed the check; use --device cpu, and report this");
  }

  RunArguments running;
  Results results;
  bool quiet = false;
};

}  // namespace

void add_check(CLI::App& app) {
  add_command<CheckCommand>(app, "check", "Run every kernel on each GPU, and compare with the CPU");
}

}  // namespace exactq::cli
