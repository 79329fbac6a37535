#include "exactq/diagram.hpp"

#include "host/python/bindings.hpp"

namespace exactq::python {
namespace {

std::vector<int> to_capacities(const std::vector<double>& values) {
  std::vector<int> capacities;
  capacities.reserve(values.size());
  for (const double value : values) capacities.push_back(to_count(value, "a capacity"));
  return capacities;
}

/// The states that `find` returns, a row each.
template <class Find>
Rows state_rows(std::size_t queues, Find find) {
  std::vector<std::int32_t> values;
  {
    const nb::gil_scoped_release release;
    for (const Diagram::State& state : find()) values.insert(values.end(), state.begin(), state.end());
  }
  return to_rows(std::move(values), queues);
}

Rows arc_rows(const Diagram& diagram) {
  std::vector<std::int32_t> values;
  for (const Diagram::Arc& arc : diagram.arcs())
    values.insert(values.end(), {arc.queue, arc.level, arc.value});
  return to_rows(std::move(values), 3);
}

nb::int_ path_count(const Diagram& diagram) {
  // int() alone refuses more than 4,300 digits.
  return nb::int_(nb::module_::import_("decimal").attr("Decimal")(diagram.path_count()));
}

}  // namespace

void bind_diagram(nb::module_& module) {
  nb::class_<Diagram>(module, "Diagram", "A set of states of a closed network, held as the paths of a graph.")
      .def(
          "__init__",
          [](Diagram* self, const std::vector<double>& capacities, int customers) {
            new (self) Diagram(to_capacities(capacities), customers);
          },
          "capacities"_a, "customers"_a, "The complete diagram, whose paths are all the states.")
      .def_static(
          "from_model", [](const Model& model) { return Diagram(model); }, "model"_a, WithoutGil())
      .def_static(
          "from_states",
          [](const std::vector<double>& capacities, int customers,
             const std::vector<Diagram::State>& states) {
            return Diagram::from_states(to_capacities(capacities), customers, states);
          },
          "capacities"_a, "customers"_a, "states"_a, "The smallest diagram that holds the states.")
      .def_prop_ro("capacities", &Diagram::capacities)
      .def_prop_ro("customers", &Diagram::customers)
      .def_prop_ro("collapsed", &Diagram::collapsed, "Whether one path is left.")
      .def("arcs", &arc_rows,
           "A row an arc: its queue, the customers in earlier queues, and those in its own.")
      .def("path_count", &path_count)
      .def(
          "states",
          [](const Diagram& diagram, std::size_t limit) {
            return state_rows(diagram.capacities().size(), [&] { return diagram.states(limit); });
          },
          "limit"_a = Diagram::default_state_limit, "The state of each path, in increasing order.")
      .def("transition", &Diagram::transition, "source"_a, "target"_a, "server"_a = 1, WithoutGil(),
           "The diagram after a customer moves, if `source` holds at least `server` and `target` has room.")
      .def("gap_free_hull", &Diagram::gap_free_hull, WithoutGil())
      .def("to_svg", nb::overload_cast<const Diagram&, const std::vector<std::string>&>(&to_svg),
           "names"_a = nb::tuple(), WithoutGil())
      .def("__eq__", &Diagram::operator==, nb::is_operator())
      .def("__repr__", [](nb::handle self) { return view("describe_diagram")(self); })
      .attr("__hash__") = nb::none();

  module.def(
      "state_space",
      [](const std::vector<double>& values, int customers, std::size_t limit) {
        const std::vector<int> capacities = to_capacities(values);
        return state_rows(capacities.size(), [&] { return state_space(capacities, customers, limit); });
      },
      "capacities"_a, "customers"_a, "limit"_a = Diagram::default_state_limit,
      "Every state of a closed network, in increasing order.");
  module.def(
      "draw_diagram",
      [](const Model& model, std::uint64_t seed, std::optional<std::uint64_t> after, bool animate) {
        return draw_diagram(model, {seed, after, animate});
      },
      "model"_a, "seed"_a, "after"_a.none(), "animate"_a, WithoutGil());
}

}  // namespace exactq::python
