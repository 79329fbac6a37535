#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include <exactq/diagram.hpp>
#include <exactq/error.hpp>

#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"
#include "host/toolbox/columns.hpp"
#include "host/toolbox/paths.hpp"

namespace exactq {
namespace {

/// Checks that there is a state at all, and caps the capacities at the number of customers.
std::vector<int> usable_capacities(std::vector<int> capacities, int customers) {
  if (capacities.empty() || capacities.size() > limits::queues)
    throw InputError(fmt::format("a diagram needs the capacities of 1 to {} queues, not {}", limits::queues,
                                 capacities.size()));
  if (customers < 0 || customers > limits::customers)
    throw InputError(fmt::format("a diagram holds 0 to {} customers, not {}", limits::customers, customers));
  int64_t places = 0;
  for (int& capacity : capacities) {
    if (capacity < 0) throw InputError(fmt::format("a capacity must be 0 or more, not {}", capacity));
    capacity = std::min(capacity, customers);
    places += capacity;
  }
  if (places < customers)
    throw InputError(fmt::format("{} customers do not fit in {} places; use fewer, or raise a capacity",
                                 customers, places));
  return capacities;
}

Diagram complete_diagram_of(Model model) {
  validate(model);
  if (model.kind() != NetworkKind::closed)
    refuse(where(model, 0), "the network is {}, and a Diagram is of a closed network with one class",
           model.kind() == NetworkKind::open ? "open" : "multiclass");
  std::vector<int> capacities(model.queues.size());
  std::ranges::transform(model.queues, capacities.begin(), &Queue::capacity);
  return {std::move(capacities), *model.customers};
}

void check_state(const Diagram::State& state, std::size_t index, const std::vector<int>& capacities,
                 int customers) {
  if (state.size() != capacities.size())
    throw InputError(fmt::format("state {} has {} lengths, and needs one for each of the {} queues", index,
                                 state.size(), capacities.size()));
  for (std::size_t queue = 0; queue < state.size(); ++queue)
    if (state[queue] < 0 || state[queue] > capacities[queue])
      throw InputError(fmt::format("state {} has {} customers in queue {}, which holds 0 to {}", index,
                                   state[queue], queue, capacities[queue]));
  if (const int64_t total = std::accumulate(state.begin(), state.end(), int64_t{0}); total != customers)
    throw InputError(
        fmt::format("state {} has {} customers, and the network has {}", index, total, customers));
}

}  // namespace

Diagram::Diagram(std::vector<int> capacities, int customers, std::vector<std::vector<Arc>> columns)
    : capacities_(std::move(capacities)), customers_(customers), columns_(std::move(columns)) {}

Diagram::Diagram(std::vector<int> capacities, int customers)
    : capacities_(usable_capacities(std::move(capacities), customers)),
      customers_(customers),
      columns_(toolbox::complete_columns(capacities_, customers)) {}

Diagram::Diagram(const Model& model) : Diagram(complete_diagram_of(model)) {}

Diagram Diagram::from_states(std::vector<int> capacities, int customers, const std::vector<State>& states) {
  capacities = usable_capacities(std::move(capacities), customers);
  if (states.empty()) throw InputError("a diagram needs at least one state");
  for (std::size_t index = 0; index < states.size(); ++index)
    check_state(states[index], index, capacities, customers);
  toolbox::Columns columns(capacities.size());
  std::vector<int> levels(states.size());
  for (int queue = 0; queue < std::ssize(columns); ++queue) {
    for (std::size_t index = 0; index < states.size(); ++index) {
      columns[queue].push_back({queue, levels[index], states[index][queue]});
      levels[index] += states[index][queue];
    }
    toolbox::tidy(columns[queue]);
    columns[queue].shrink_to_fit();
  }
  return {std::move(capacities), customers, std::move(columns)};
}

std::vector<Diagram::Arc> Diagram::arcs() const {
  std::vector<Arc> all;
  for (const toolbox::Column& column : columns_) all.insert(all.end(), column.begin(), column.end());
  return all;
}

std::string Diagram::path_count() const { return toolbox::count_paths(columns_); }

bool Diagram::collapsed() const { return toolbox::single_path(columns_); }

std::vector<Diagram::State> Diagram::states(std::size_t limit) const {
  return toolbox::list_paths(columns_, limit);
}

Diagram Diagram::transition(int from, int to, int server) const {
  for (const int queue : {from, to})
    if (queue < 0 || queue >= std::ssize(columns_))
      throw InputError(
          fmt::format("there is no queue {}; they count from 0 to {}", queue, columns_.size() - 1));
  if (server < 1) throw InputError(fmt::format("there is no server {}; they count from 1", server));
  Diagram next = *this;
  toolbox::serve(next.columns_, from, to, server, capacities_[to]);
  return next;
}

std::vector<Diagram::State> state_space(std::vector<int> capacities, int customers, std::size_t limit) {
  return Diagram(std::move(capacities), customers).states(limit);
}

}  // namespace exactq
