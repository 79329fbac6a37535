#pragma once

namespace exactq::cli {

/// The whole command. Returns its exit code, and throws nothing.
int run(int argc, const char* const* argv);

}  // namespace exactq::cli
