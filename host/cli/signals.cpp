#include "host/cli/signals.hpp"

#include <sys/time.h>
#include <unistd.h>

#include <atomic>
#include <string_view>

namespace exactq::cli {
namespace {

constexpr std::array caught_signals = {SIGINT, SIGTERM, SIGALRM, SIGPIPE, SIGXFSZ};

std::atomic<bool> stop_asked = false;

void set_deadline(time_t seconds, suseconds_t microseconds) {
  const itimerval deadline = {{}, {seconds, microseconds}};
  setitimer(ITIMER_REAL, &deadline, nullptr);
}

void on_signal(int number) {
  if (number == SIGALRM) {
    // Safe at any moment: jobs survive a kill, and unfinished files have not taken their names.
    constexpr std::string_view message = "exactq: interrupted\n";
    static_cast<void>(!write(STDERR_FILENO, message.data(), message.size()));
    _exit(130);
  }
  if ((number == SIGINT || number == SIGTERM) && !stop_asked.exchange(true)) set_deadline(1, 500'000);
}

}  // namespace

SignalCatcher::SignalCatcher() {
  stop_asked = false;
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (size_t index = 0; index < caught_signals.size(); ++index)
    sigaction(caught_signals[index], &action, &earlier_.at(index));
}

SignalCatcher::~SignalCatcher() {
  set_deadline(0, 0);
  for (size_t index = 0; index < caught_signals.size(); ++index)
    sigaction(caught_signals[index], &earlier_.at(index), nullptr);
}

bool interrupted() { return stop_asked; }

}  // namespace exactq::cli
