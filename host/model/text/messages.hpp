#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "exactq/error.hpp"
#include "exactq/model.hpp"

namespace exactq {

/// "file:line", or the file alone if the line is 0.
std::string where(const std::string& source, int line);
std::string where(const Model& model, int line);

/// Someone's text made fit for a message: valid UTF-8 on one line, and cut if long.
std::string printable(std::string_view text);
std::string in_quotes(std::string_view text);

/// `"a", "b" and "c"`; a list of more than `most` ends with a count.
std::string list_in_quotes(const std::vector<std::string>& names, std::size_t most = 6);

/// Keeps each warning once, and no more of them than a person will read.
void add_warning(std::vector<std::string>& warnings, std::string warning);

/// Throws InputError with "place: problem". A place says where the fault is, usually as "file:line".
[[noreturn]] void throw_input_error(const std::string& place, const std::string& problem);

template <typename... Args>
[[noreturn]] void refuse(const std::string& place, fmt::format_string<Args...> problem, Args&&... args) {
  throw_input_error(place, fmt::format(problem, std::forward<Args>(args)...));
}

/// A well-formed model that is unstable, can deadlock, or can settle in several ways. A sweep goes on past
/// it.
class NoSteadyState : public InputError {
 public:
  using InputError::InputError;
};

template <typename... Args>
[[noreturn]] void refuse_unsteady(const std::string& place, fmt::format_string<Args...> problem,
                                  Args&&... args) {
  throw NoSteadyState(place + ": " + fmt::format(problem, std::forward<Args>(args)...));
}

/// Throws an error of the same kind as `error`, with another message.
[[noreturn]] void rethrow_as(const Error& error, const std::string& message);

}  // namespace exactq
