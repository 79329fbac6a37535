// The options that several subcommands share.
#pragma once

#include <exactq/model.hpp>
#include <exactq/run.hpp>

#include "host/cli/commands.hpp"
#include "host/model/settings/flag_values.hpp"

namespace exactq::cli {

/// Adds an option whose text `read` turns into `target`. `names` ends with the one that messages use.
template <class Target, class Read>
CLI::Option* add_value(CLI::App& command, const std::string& names, const char* placeholder, Target& target,
                       Read read, const std::string& help) {
  const std::string flag = names.substr(names.rfind(',') + 1);
  const auto store = [&target, read, flag](const CLI::results_t& words) {
    target = read(flag, words.back());
    return true;
  };
  return command.add_option(names, CLI::callback_t(store), help)->type_name(placeholder)->take_last();
}

CLI::Option* add_text(CLI::App& command, const std::string& names, const char* placeholder,
                      std::string& target, const std::string& help);
/// An option that may be given many times, with one value each.
CLI::Option* add_list(CLI::App& command, const std::string& names, const char* placeholder,
                      std::vector<std::string>& target, const std::string& help);

/// Makes the arguments, lets `define` add their options, and has the subcommand call `run` on them.
template <class Arguments>
void add_command(CLI::App& app, const char* name, const char* summary) {
  CLI::App& command = *app.add_subcommand(name, summary);
  const auto arguments = std::make_shared<Arguments>();
  arguments->define(command);
  command.callback([arguments] { arguments->run(); });
}

struct ModelArguments {
  void define(CLI::App& command);
  /// Prints the model's warnings.
  [[nodiscard]] Model load() const;

  std::string path;
  std::vector<std::string> settings;
  bool quiet = false;
};

struct RunArguments {
  enum class Jobs { no, yes };

  void define(CLI::App& command, Jobs jobs);
  /// The only ones that `check` has.
  void define_for_checking(CLI::App& command);
  /// The only ones of those that a command without sampling has.
  void define_for_solving(CLI::App& command);
  /// With the callbacks that show progress and warnings, and that obey signals. A random seed is
  /// said, unless the results will hold it.
  [[nodiscard]] RunOptions wired(bool quiet, bool results_hold_seed = true) const;

  RunOptions options;
};

}  // namespace exactq::cli
