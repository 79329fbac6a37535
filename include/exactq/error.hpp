#pragma once

#include <stdexcept>

namespace exactq {

/// The base of everything that exactq throws. The message names the cause and the way out.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A failure of the system, such as a disk or a device. The command exits with 1.
class SystemError : public Error {
 public:
  using Error::Error;
};

/// Bad usage, or a bad or unsupported model. The command exits with 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A stated limit on steps or memory was reached. The command exits with 3.
class LimitError : public Error {
 public:
  using Error::Error;
};

/// The caller asked for a stop. The command exits with 130.
class Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

/// The code with which the command exits for an error.
inline int exit_code(const std::exception& error) {
  if (dynamic_cast<const InputError*>(&error) != nullptr) return 2;
  if (dynamic_cast<const LimitError*>(&error) != nullptr) return 3;
  return dynamic_cast<const Interrupted*>(&error) != nullptr ? 130 : 1;
}

}  // namespace exactq
