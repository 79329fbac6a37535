// Each adds a subcommand, which runs once the whole command line has been read.
#pragma once

#include <CLI/CLI.hpp>

namespace exactq::cli {

void add_estimate(CLI::App& app);
void add_solve(CLI::App& app);
void add_sample(CLI::App& app);
void add_inspect(CLI::App& app);
void add_coupling(CLI::App& app);
void add_bench(CLI::App& app);
void add_diagram(CLI::App& app);
void add_devices(CLI::App& app);
void add_check(CLI::App& app);
void add_convert(CLI::App& app);
void add_merge(CLI::App& app);
void add_completion(CLI::App& app);

}  // namespace exactq::cli
