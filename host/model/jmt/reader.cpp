#include "host/model/jmt/reader.hpp"

#include <algorithm>

#include "host/model/checks/validation.hpp"
#include "host/model/jmt/capacity.hpp"
#include "host/model/jmt/mva.hpp"
#include "host/model/jmt/regions.hpp"
#include "host/model/jmt/scheduling.hpp"
#include "host/model/jmt/what_if.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/reader.hpp"

namespace exactq::jmt {
namespace {

Model read_simulation(const XmlFile& file, Findings& findings) {
  const Network network(file, findings);
  const std::vector<Area> areas = read_areas(network);
  KeptSites kept = sites_at_borders(network, areas);
  for (int c = 0; c < std::ssize(network.classes); ++c) {
    const int reference = network.reference_of(c);
    if (network.classes[c].customers == 0 || reference < 0) continue;
    const NodeKind type = network.nodes[reference].type;
    if (type == NodeKind::station || type == NodeKind::junction || type == NodeKind::fork)
      kept.insert(site_of(network, reference));
  }
  const Flow flow = trace_flow(network, kept);
  if (flow.visits.empty()) {
    findings.refuse_if_obstructed();
    findings.give_up(network.classes.front(),
                     "never comes to a queue; give it a source or customers in JMT, and connect them");
  }
  Translation translation(network, flow);
  add_scheduling(translation);
  add_regions(translation, areas);
  add_capacities(translation);
  findings.refuse_if_obstructed();
  finish_scheduling(translation);
  return std::move(translation.model);
}

void move_to_line(Value& value, int line) {
  value.line = line;
  for (Value& item : value.items) move_to_line(item, line);
}

/// The tree of the model's TOML, with the lines of the JMT file.
Value tree_of(const Model& model) {
  Value root = read_toml(to_toml(model), model.source);
  move_to_line(root, 0);
  const auto place = [&](const auto& parts) {
    for (std::size_t k = 0; k < parts.size(); ++k)
      move_to_line(root.find(section_of(parts[k]).name)->items[k], parts[k].line);
  };
  place(model.classes);
  place(model.queues);
  place(model.routers);
  place(model.sources);
  place(model.forks);
  place(model.joins);
  place(model.regions);
  return root;
}

}  // namespace

bool is_xml(std::string_view text) { return trimmed(text).starts_with('<'); }

Value read_file(std::string_view text, const std::string& source, std::vector<std::string>& warnings,
                Provenance& provenance) {
  const XmlFile file(text, source);
  Findings findings(file, warnings);
  Model model = is_mva(file) ? read_mva(file, findings) : read_simulation(file, findings);
  model.source = source;
  model.caveats = findings.caveats();
  provenance = findings.provenance();
  // Names must be fit to write.
  check_outline(model, Locator(model));
  describe_what_if(file, model, warnings);
  return tree_of(model);
}

}  // namespace exactq::jmt
