#pragma once

#include <CLI/CLI.hpp>

namespace exactq::cli {

/// The cause of a command line's refusal, and the way out. CLI11's own messages give only the first.
std::string explain_misuse(const CLI::App& app, const CLI::ParseError& error);

}  // namespace exactq::cli
