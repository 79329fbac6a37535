#include <exactq/diagram.hpp>

#include "host/cli/results.hpp"
#include "host/runs/run.hpp"

namespace exactq::cli {
namespace {

struct DiagramCommand {
  void define(CLI::App& command) {
    model.define(command);
    add_value(command, "--after", "EVENTS", drawing.after, read_whole, "Apply this many random events first");
    command.add_flag("--animate", drawing.animate,
                     "Show the events at work, until one path is left or up to --after");
    add_value(command, "--seed", "S", drawing.seed, read_whole,
              "Of the events (default: random, and shown in the picture)");
    results.define(command, {"svg"});
  }

  void run() {
    const Model network = model.load();
    results.open(model.path);
    results.write(draw_diagram(network, drawing));
  }

  ModelArguments model;
  Results results;
  DrawingOptions drawing = {random_seed(), std::nullopt, false};
};

}  // namespace

void add_diagram(CLI::App& app) {
  add_command<DiagramCommand>(app, "diagram",
                              "Draw a closed network's diagram as SVG, or animate its collapse");
}

}  // namespace exactq::cli
