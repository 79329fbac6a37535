#include <exactq/diagram.hpp>

#include "host/cli/results.hpp"
#include "host/runs/run.hpp"

namespace exactq::cli {
namespace {

struct DiagramCommand {
  void define(CLI::App& command) {
    model.define(command);
    command.add_flag("--network", itself, "Draw the network itself, with its loads; it may be of any kind");
    add_value(command, "--after", "EVENTS", drawing.after, read_whole, "Apply this many random events first");
    command.add_flag("--animate", drawing.animate,
                     "Show the events at work, until one path is left or up to --after");
    add_value(command, "--seed", "S", drawing.seed, read_whole,
              "Of the events (default: random, and shown in the picture)");
    results.define(command, {"svg"});
  }

  void run() {
    if (itself && (drawing.after || drawing.animate))
      throw InputError("--network draws no events; leave out --after and --animate");
    const Model network = model.load();
    results.open(model.path);
    results.write(itself ? draw_network(network) : draw_diagram(network, drawing));
  }

  ModelArguments model;
  Results results;
  DrawingOptions drawing = {random_seed(), std::nullopt, false};
  bool itself = false;
};

}  // namespace

void add_diagram(CLI::App& app) {
  add_command<DiagramCommand>(app, "diagram",
                              "Draw a network as SVG; or a closed one's diagram of states, and its collapse");
}

}  // namespace exactq::cli
