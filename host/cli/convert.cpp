#include "host/cli/console.hpp"
#include "host/cli/results.hpp"

namespace exactq::cli {
namespace {

struct ConvertCommand {
  void define(CLI::App& command) {
    model.define(command);
    results.define(command, {"toml"});
  }

  void run() {
    const Model network = model.load();
    for (const std::string& caveat : network.provenance.time_caveats)
      warn("the times of customers in this model are not those of the file: " + caveat);
    results.open(model.path);
    results.write(to_toml(network));
  }

  ModelArguments model;
  Results results;
};

}  // namespace

void add_convert(CLI::App& app) {
  add_command<ConvertCommand>(app, "convert", "Write a JMT file, or any model, as TOML");
}

}  // namespace exactq::cli
