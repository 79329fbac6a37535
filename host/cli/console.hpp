// Standard error: messages and the progress bar.
#pragma once

#include <string>

#include <exactq/run.hpp>

namespace exactq::cli {

/// Prints a line that starts with the command's name, and has flags where the library named its arguments.
void say(const std::string& message);
void warn(const std::string& message);

/// Draws the bar, if standard error is a terminal and the run has lasted long enough to need one.
void show_progress(const Progress& progress);
/// Must come before any other output.
void clear_progress();

}  // namespace exactq::cli
