#pragma once

#include <array>
#include <csignal>

namespace exactq::cli {

/// While one exists, SIGINT and SIGTERM ask for a stop, and failed writes are errors rather than signals.
/// A process that has not stopped within two seconds is ended.
class SignalCatcher {
 public:
  SignalCatcher();
  SignalCatcher(SignalCatcher&&) = delete;
  ~SignalCatcher();

 private:
  std::array<struct sigaction, 5> earlier_{};
};

bool interrupted();

}  // namespace exactq::cli
