#pragma once

namespace exactq::cli {

/// The whole command. Returns its exit code, and throws nothing.
int run(int argc, const char* const* argv);

/// Ends the process, without waiting for a GPU to finish what nobody needs.
[[noreturn]] void leave(int exit_code);

}  // namespace exactq::cli
