// Completion scripts, made from the options themselves so that they cannot fall behind.
#include <fmt/format.h>

#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

std::vector<std::string> flags_of(const CLI::Option& option) {
  std::vector<std::string> flags;
  for (const std::string& name : option.get_snames()) flags.push_back("-" + name);
  for (const std::string& name : option.get_lnames()) flags.push_back("--" + name);
  return flags;
}

/// The values of an option whose placeholder lists them, as in "csv|npy"; otherwise empty.
std::string choices_of(const CLI::Option& option) {
  std::string placeholder = option.get_type_name();
  if (placeholder.find('|') == std::string::npos) return "";
  std::ranges::replace(placeholder, '|', ' ');
  return placeholder;
}

std::string bash_script(const CLI::App& app) {
  std::string commands = "--help --version";
  std::string values;
  std::string flags;
  for (const CLI::App* command : app.get_subcommands({})) {
    commands += " " + command->get_name();
    std::string all;
    for (const CLI::Option* option : command->get_options()) {
      for (const std::string& flag : flags_of(*option)) {
        all += " " + flag;
        if (!choices_of(*option).empty())
          values +=
              fmt::format("    {}:{}:*) words='{}' ;;\n", command->get_name(), flag, choices_of(*option));
      }
    }
    flags += fmt::format("    {}:*:-*) words='{}' ;;\n", command->get_name(), all.substr(1));
  }
  return fmt::format(R"(_exactq() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[1]}}:${{COMP_WORDS[COMP_CWORD-1]}}:$current in
{}{}  esac
  [ "$COMP_CWORD" -eq 1 ] && words='{}'
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}}
complete -o default -F _exactq exactq
)",
                     values, flags, commands);
}

std::string fish_quoted(const std::string& text) {
  std::string result = "'";
  for (const char c : text.substr(0, text.find('\n'))) result += c == '\'' ? "\\'" : std::string(1, c);
  return result + "'";
}

std::string fish_script(const CLI::App& app) {
  std::string script;
  for (const CLI::App* command : app.get_subcommands({})) {
    script += fmt::format("complete -c exactq -n __fish_use_subcommand -f -a {} -d {}\n", command->get_name(),
                          fish_quoted(command->get_description()));
    for (const CLI::Option* option : command->get_options()) {
      if (flags_of(*option).empty()) continue;
      script += fmt::format("complete -c exactq -n '__fish_seen_subcommand_from {}'", command->get_name());
      for (const std::string& name : option->get_snames()) script += " -s " + name;
      for (const std::string& name : option->get_lnames()) script += " -l " + name;
      if (option->get_items_expected_max() > 0)
        script += choices_of(*option).empty() ? " -r" : " -x -a " + fish_quoted(choices_of(*option));
      script += fmt::format(" -d {}\n", fish_quoted(option->get_description()));
    }
  }
  return script;
}

/// It serves both when sourced and as a file on fpath, where it is the body of the function `_exactq`.
std::string zsh_script(const CLI::App& app) {
  std::string script = bash_script(app);
  for (size_t at = 0; (at = script.find("_exactq", at)) != std::string::npos; at += 7)
    script.insert(at + 7, "_words");
  return "#compdef exactq\nautoload -U +X bashcompinit && bashcompinit\n" + script +
         "[[ ${funcstack[1]} != _exactq ]] || _bash_complete -o default -F _exactq_words\n";
}

struct CompletionCommand {
  void define(CLI::App& command) {
    app = command.get_parent();
    add_text(command, "SHELL", "bash|zsh|fish", shell, "The shell to print a script for")->required();
  }

  void run() const {
    if (shell != "bash" && shell != "zsh" && shell != "fish")
      throw InputError("the shell must be bash, zsh or fish");
    WholeFile("-").write(shell == "bash"  ? bash_script(*app)
                         : shell == "zsh" ? zsh_script(*app)
                                          : fish_script(*app));
  }

  const CLI::App* app = nullptr;
  std::string shell;
};

}  // namespace

void add_completion(CLI::App& app) {
  add_command<CompletionCommand>(app, "completion", "Print a script for shell completion");
}

}  // namespace exactq::cli
