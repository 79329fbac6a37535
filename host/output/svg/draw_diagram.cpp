// Chooses the frames of a diagram's picture.
#include <fmt/core.h>

#include <exactq/diagram.hpp>
#include <exactq/error.hpp>

#include "host/chain/memory.hpp"
#include "host/chain/state_space.hpp"
#include "host/methods/choice.hpp"
#include "host/model/text/messages.hpp"
#include "host/output/svg/diagram_picture.hpp"
#include "host/output/svg/labels.hpp"
#include "host/toolbox/diagram_run.hpp"

namespace exactq {
namespace svg {
namespace {

constexpr std::size_t most_frames = 100;
constexpr std::size_t most_animated_arcs = 250'000;  ///< About 4 MB.
constexpr std::uint64_t most_work = 150'000'000;     ///< A few seconds.

DiagramFrame frame_of(const toolbox::DiagramRun& run) {
  return {run.columns(),
          run.events() == 0 ? "Complete: " : fmt::format("After {}: ", counted(run.events(), "event"))};
}

/// Takes one step, unless the run has had its share of time.
void advance(toolbox::DiagramRun& run, const Model& model) {
  if (run.work() <= most_work) {
    run.step();
    return;
  }
  throw LimitError(
      fmt::format("{}: a drawing can follow this diagram for {}, after which it {}; give `after` {} or less, "
                  "or use fewer "
                  "customers",
                  where(model, 0), counted(run.events(), "event"),
                  toolbox::single_path(run.columns()) ? "is one path" : "has not collapsed", run.events()));
}

/// Frames at equal numbers of events. Whenever they grow too many, every other one goes.
std::vector<DiagramFrame> film(toolbox::DiagramRun& run, const Model& model, std::uint64_t last_event) {
  std::vector<DiagramFrame> frames;
  std::uint64_t stride = 1;
  std::size_t arcs = 0;
  for (; run.events() < last_event && !toolbox::single_path(run.columns()); advance(run, model)) {
    if (run.events() % stride != 0) continue;
    frames.push_back(frame_of(run));
    arcs += toolbox::count_arcs(run.columns());
    if (frames.size() < most_frames && arcs <= most_animated_arcs - most_drawn_arcs) continue;
    std::vector<DiagramFrame> kept;
    arcs = 0;
    for (std::size_t index = 0; index < frames.size(); index += 2) {
      arcs += toolbox::count_arcs(frames[index].columns);
      kept.push_back(std::move(frames[index]));
    }
    frames = std::move(kept);
    stride *= 2;
  }
  frames.push_back(frame_of(run));
  return frames;
}

}  // namespace
}  // namespace svg

std::string to_svg(const Diagram& diagram, const std::vector<std::string>& queue_names) {
  const std::size_t queues = diagram.capacities().size();
  if (!queue_names.empty() && queue_names.size() != queues)
    throw InputError(fmt::format("the diagram has {}, so it needs as many names or none, not {}",
                                 svg::counted(queues, "queue"), queue_names.size()));
  svg::require_few_queues(queues);
  svg::require_few_arcs(toolbox::count_arcs(diagram.columns()), "use fewer customers or smaller capacities");
  svg::DiagramScene scene = {queue_names, {diagram.customers()}, {}, "", {}};
  while (scene.queues.size() < queues) scene.queues.push_back(std::to_string(scene.queues.size()));
  try {
    scene.background = Diagram(diagram.capacities(), diagram.customers()).columns();
  } catch (const LimitError&) {
    scene.note = "The complete diagram is too large to show behind it";
  }
  return svg::draw_frames(scene, {{diagram.columns(), ""}});
}

std::string draw_diagram(const Model& model, const DrawingOptions& options) {
  using namespace svg;
  if (model.kind() == NetworkKind::open)
    refuse(where(model, 0),
           "the network is open, and only closed ones have diagrams; --network draws the network itself");
  require_few_queues(model.queues.size());
  const Chain chain(model, default_memory_limit());
  if (!chain.basic)
    refuse(where(model, 0), "only basic closed networks have diagrams, and {}",
           obstacle(chain, Method::states));
  const bool random = options.animate || options.after.value_or(0) > 0;
  if (options.animate || !random)
    require_few_arcs(std::size_t(std::min(arc_count(chain), 1e18)),
                     "use fewer customers, or draw a later, thinner one with `after` alone");
  toolbox::DiagramRun run(chain, options.seed);

  DiagramScene scene = {{}, {chain.population.begin(), chain.population.end()}, {}, "", run.columns()};
  for (const Queue& queue : model.queues) scene.queues.push_back(queue.name);
  for (const CustomerClass& members : model.classes) scene.classes.push_back(members.name);
  scene.note = "Each path is a state; an arc rises by its queue's length";
  if (random) scene.note += fmt::format("; seed {}", options.seed);
  if (options.animate) return draw_frames(scene, film(run, model, options.after.value_or(UINT64_MAX)));

  while (run.events() < options.after.value_or(0)) advance(run, model);
  require_few_arcs(toolbox::count_arcs(run.columns()), "use fewer customers, or a larger `after`");
  return draw_frames(scene, {frame_of(run)});
}

}  // namespace exactq
