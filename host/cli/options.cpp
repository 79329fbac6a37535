#include "host/cli/options.hpp"

#include <fmt/format.h>

#include <exactq/error.hpp>

#include "host/cli/console.hpp"
#include "host/cli/signals.hpp"
#include "host/methods/method.hpp"
#include "host/model/text/text.hpp"

namespace exactq::cli {
namespace {

std::string read_text(const std::string& flag, const std::string& text) {
  // Most often a shell variable that was not set.
  if (text.empty()) throw InputError(flag + " is empty; give it a value, or leave it out");
  return text;
}

std::string read_word(const std::string& flag, const std::string& text) {
  std::string word = read_text(flag, text);
  for (char& c : word) c = c == '_' ? '-' : lower_case(c);
  return word;
}

}  // namespace

CLI::Option* add_text(CLI::App& command, const std::string& names, const char* placeholder,
                      std::string& target, const std::string& help) {
  return add_value(command, names, placeholder, target, read_text, help);
}

CLI::Option* add_list(CLI::App& command, const std::string& names, const char* placeholder,
                      std::vector<std::string>& target, const std::string& help) {
  const auto store = [&target](const CLI::results_t& words) {
    target = words;
    return true;
  };
  return command.add_option(names, CLI::callback_t(store), help)->type_name(placeholder)->take_all();
}

void ModelArguments::define(CLI::App& command) {
  add_text(command, "MODEL", "FILE", path, "A TOML or JMT file, or - for standard input")
      ->required()
      ->multi_option_policy(CLI::MultiOptionPolicy::Throw);
  add_list(command, "--set", "KEY=VALUE", settings, "Change the model, as in cpu.rate=3 or customers=20");
  command.add_flag("-q,--quiet", quiet, "Show no progress");
}

Model ModelArguments::load() const {
  Model model = load_model(path, settings);
  for (const std::string& warning : model.warnings) warn(warning);
  return model;
}

void RunArguments::define(CLI::App& command, Jobs jobs) {
  std::string methods = to_string(Method::automatic);
  std::vector<std::string> apart;
  for (const Method method : all_methods()) {
    methods += "|" + to_string(method);
    if (spec_of(method).family == to_string(method)) apart.push_back(to_string(method));
  }
  const auto read_method = [](const std::string& flag, const std::string& text) {
    return parse_method(read_word(flag, text));
  };
  add_value(command, "--seed", "S", options.seed, read_whole,
            fmt::format("With the model and an index, it fixes that sample: on any device, with any threads "
                        "or shards, and\n"
                        "for all methods but these, which have their own: {} (default: random, and reported)",
                        fmt::join(apart, ", ")));
  add_value(command, "--first", "INDEX", options.first, read_whole,
            "The index of the first sample (default: 0)");
  add_value(command, "--method", methods.c_str(), options.method, read_method,
            "How to sample (default: auto)");
  add_value(
      command, "--device", "auto|cpu|cuda", options.device, read_word,
      "Or some GPUs, as in cuda:0,1 (default: auto, which is the CPU, joined by the GPUs in a long run)");
  add_value(command, "--threads", "T", options.threads, read_small, "CPU threads (default: one a core)");
  add_value(command, "--max-steps", "N", options.max_steps, read_whole,
            "Fail if a sample has not coupled from this many steps back (default: 1e9)");
  add_value(
      command, "--lag", "STEPS", options.lag, read_whole,
      "Of pairs: how far one copy leads the other (default: so that about 1% of samples are corrected)");
  add_value(command, "--warm-up", "STEPS", options.warm_up, read_whole,
            "Of warm-up: the steps to discard (default: from a pilot run)");
  define_for_solving(command);
  if (jobs == Jobs::yes)
    add_value(command, "--job", "DIR", options.job, read_text, "Keep finished work here, and resume from it");
}

void RunArguments::define_for_checking(CLI::App& command) {
  add_value(command, "--device", "auto|cuda", options.device, read_word,
            "Or some GPUs, as in cuda:0,1 (default: every GPU)");
  add_value(command, "--seed", "S", options.seed, read_whole, "Of the replicas compared (default: 1)");
  add_value(command, "--threads", "T", options.threads, read_small, "CPU threads (default: one a core)");
}

void RunArguments::define_for_solving(CLI::App& command) {
  command.add_flag("--approximate", options.approximate,
                   "Let a phase-type law of the same mean and variance stand for a distribution");
  add_value(command, "--max-memory", "SIZE", options.max_memory, read_bytes,
            "Fail rather than use more, as in 2GB (default: three quarters of the machine's)");
}

RunOptions RunArguments::wired(bool quiet, bool results_hold_seed) const {
  RunOptions result = options;
  if (!options.seed && !results_hold_seed)
    result.started = [](const RunInfo& info) {
      say(fmt::format("seed {0}; --seed {0} gives these samples again", info.seed));
    };
  result.warn = warn;
  result.progress = [quiet](const Progress& progress) {
    if (!quiet) show_progress(progress);
    return !interrupted();
  };
  return result;
}

}  // namespace exactq::cli
