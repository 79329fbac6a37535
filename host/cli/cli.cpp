#include "host/cli/cli.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/cli/misuse.hpp"
#include "host/cli/signals.hpp"
#include "host/files/whole_file.hpp"
#include "host/jobs/checksum.hpp"
#include "host/jobs/cluster.hpp"
#include "host/sampling/background.hpp"
#include "kernels/cpu/simd.hpp"

namespace exactq::cli {
namespace {

void parse_and_run(int argc, const char* const* argv) {
  CLI::App app(
      "Exact samples, and estimates with no warm-up bias, from the steady state of queueing networks.",
      "exactq");
  app.set_version_flag("--version", "exactq " + version());
  app.footer(
      "Start with: exactq estimate MODEL.toml\n"
      "Exit codes: 0 done, 1 system failure, 2 bad usage or model, 3 limit reached, 130 interrupted.");
  app.require_subcommand(1);
  for (const auto add : {add_estimate, add_solve, add_sample, add_inspect, add_coupling, add_bench,
                         add_diagram, add_devices, add_check, add_convert, add_merge, add_completion})
    add(app);
  for (CLI::App* command : app.get_subcommands({})) command->footer("");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    WholeFile("-").write(text.str());
  } catch (const CLI::ParseError& error) {
    throw InputError(explain_misuse(app, error));
  }
}

/// A file opened later would take a closed standard file's number, and with it the messages meant for that
/// one.
void occupy_closed_descriptors() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", O_RDONLY);
}

/// Runs the action, and turns what it throws into a message and an exit code.
int guarded(const std::function<void()>& action) {
  try {
    action();
    return 0;
  } catch (const ClosedPipe&) {
    return 0;
  } catch (const std::bad_alloc&) {
    say("out of memory; set --max-memory to what is free, or use fewer --threads");
    return 1;
  } catch (const std::exception& error) {
    say(error.what());
    return exit_code(error);
  }
}

}  // namespace

int run(int argc, const char* const* argv) {
  occupy_closed_descriptors();
  const SignalCatcher signals;
  if (const int code = guarded(cpu::use_asked_simd_target); code != 0) return code;
  std::unique_ptr<Transport> transport;
  if (const int code = guarded([&] { transport = open_transport(); }); code != 0) return code;
  if (!transport) return guarded([&] { parse_and_run(argc, argv); });

  uint64_t arguments = 0;
  for (int index = 1; index < argc; ++index) arguments = checksum(argv[index], arguments);
  const bool same_command = transport->agree(arguments);
  if (transport->placement().rank != 0) {
    const int code = guarded([&] { serve(*transport, interrupted); });
    if (code != 0) transport->abort(code);
    return code;
  }
  return guarded([&] {
    const Cluster cluster(*transport);
    if (!same_command)
      throw InputError(
          "the MPI ranks have different arguments; give all the same, or set EXACTQ_MPI=0 to run them apart");
    parse_and_run(argc, argv);
  });
}

void leave(int exit_code) {
  if (!Background::any_at_work()) std::exit(exit_code);
  static_cast<void>(std::fflush(nullptr));
  std::quick_exit(exit_code);
}

}  // namespace exactq::cli
