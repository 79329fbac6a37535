// A message of the library names an argument by its C++ name in backticks: "raise `max_steps`". The
// command and the Python module each put that in the words that their own users type.
#pragma once

#include <string>

namespace exactq {

enum class Caller { command, python };

/// The message with each argument renamed: `relative_error` becomes --rel-error for the command, and
/// `rel_error` for Python. Other words in backticks, such as the keys of a model, stay as they are, and so
/// does text in double quotes, which is the user's own.
std::string in_words_of(Caller caller, std::string message);

}  // namespace exactq
