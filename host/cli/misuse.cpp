#include "host/cli/misuse.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"

namespace exactq::cli {
namespace {

/// A suggestion, if the two words share half their letters at their ends; a farther one would mislead.
std::string slip_or(const std::string& word, const std::vector<std::string>& known,
                    const std::string& advice) {
  const auto bare = [](const std::string& text) {
    return text.substr(std::min(text.find_first_not_of('-'), text.size()));
  };
  const std::string typed = bare(word);
  const std::string meant = bare(nearest_spelling(word, known));
  const auto start = std::ranges::mismatch(typed, meant).in1 - typed.begin();
  const auto end =
      std::mismatch(typed.rbegin(), typed.rend(), meant.rbegin(), meant.rend()).first - typed.rbegin();
  return 2 * (start + end) >= std::ssize(typed) ? did_you_mean(word, known) : advice;
}

std::string unknown_option(const CLI::App& app, const CLI::App& command, const std::string& flag,
                           const std::string& see_help) {
  std::vector<std::string> owners;
  for (const CLI::App* other : app.get_subcommands({}))
    if (other->get_option_no_throw(flag) != nullptr) owners.push_back(other->get_name());
  std::vector<std::string> known;
  for (const CLI::Option* option : command.get_options())
    for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
  return fmt::format("{} has no option {}; {}", command.get_name(), in_quotes(flag),
                     owners.empty() ? slip_or(flag, known, see_help)
                                    : fmt::format("it belongs to {}; {}", fmt::join(owners, ", "), see_help));
}

std::string unknown_command(const CLI::App& app, const std::string& word, const std::string& see_help) {
  std::vector<std::string> known;
  for (const CLI::App* command : app.get_subcommands({})) known.push_back(command->get_name());
  return fmt::format("there is no command {}; {}", in_quotes(word),
                     word.find('.') == std::string::npos
                         ? slip_or(word, known, see_help)
                         : "a model comes after one, as in exactq estimate " + printable(word));
}

}  // namespace

std::string explain_misuse(const CLI::App& app, const CLI::ParseError& error) {
  const bool has_command = !app.get_subcommands().empty();
  const CLI::App& command = has_command ? *app.get_subcommands()[0] : app;
  const std::string see_help =
      fmt::format("see exactq {}--help", has_command ? command.get_name() + " " : "");
  if (const std::vector<std::string> extras = app.remaining(true); !extras.empty()) {
    const std::string& word = extras[0];
    if (word.size() > 1 && word.starts_with('-'))
      return unknown_option(app, command, word.substr(0, word.find('=')), see_help);
    if (!has_command) return unknown_command(app, word, see_help);
    return fmt::format("{} did not expect {}; {}", command.get_name(), in_quotes(word),
                       command.get_option_no_throw("--prob") != nullptr
                           ? "an expression with spaces needs quotes"
                           : see_help);
  }
  if (!has_command) return "a command is needed\n\n" + app.help();
  std::string cause = error.what();
  if (cause.ends_with(" missing")) cause = cause.substr(0, cause.find(':')) + " needs a value";
  return fmt::format("{}; {}", cause, see_help);
}

}  // namespace exactq::cli
