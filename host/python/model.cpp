#include <algorithm>

#include "exactq/error.hpp"
#include "host/model/provenance.hpp"
#include "host/model/toml/keywords.hpp"
#include "host/output/measures.hpp"
#include "host/python/bindings.hpp"

namespace exactq::python {
namespace {

/// A rate, and the probability of each destination: a queue's index, or -1 for the exit.
using ServiceRow = std::pair<double, std::vector<std::pair<int, double>>>;

template <class Enumeration, std::size_t count>
Enumeration from_keyword(const std::array<std::string_view, count>& words, const std::string& word,
                         const std::string& what) {
  const auto found = std::ranges::find(words, word);
  if (found != words.end()) return static_cast<Enumeration>(found - words.begin());
  std::string message = what + " is '" + word + "'; choose from";
  for (const std::string_view choice : words) message.append(" '").append(choice).append("'");
  throw InputError(message);
}

Queue make_queue(const std::string& name, const std::vector<ServiceRow>& service, double servers,
                 double capacity, double arrivals, const std::string& when_full,
                 const std::string& discipline) {
  const std::string of_queue = " of queue '" + name + "'";
  Queue queue;
  queue.name = name;
  queue.servers = to_count(servers, "`servers`" + of_queue);
  queue.capacity = to_count(capacity, "the capacity" + of_queue);
  queue.arrivals = arrivals;
  queue.when_full = from_keyword<WhenFull>(keywords::when_full, when_full, "`when_full`" + of_queue);
  queue.discipline = from_keyword<Discipline>(keywords::discipline, discipline, "the discipline" + of_queue);
  for (const auto& [rate, destinations] : service) {
    std::vector<Route> routes;
    routes.reserve(destinations.size());
    for (const auto& [index, probability] : destinations)
      routes.push_back({index < 0 ? Target::exit : Target::queue, std::max(index, 0), probability});
    queue.service.push_back({rate, std::move(routes)});
  }
  return queue;
}

Model make_model(std::vector<Queue> queues, std::optional<int> customers,
                 const std::vector<std::pair<std::string, int>>& classes) {
  Model model;
  model.source = "model";
  model.queues = std::move(queues);
  model.customers = customers;
  for (const auto& [name, population] : classes) model.classes.push_back({name, population});
  validate(model);
  return model;
}

/// For a model read from text that its user never saw.
Model without_lines(Model model, std::vector<std::string> warnings) {
  const auto forget = [](auto&... lists) {
    (std::ranges::for_each(lists, [](auto& part) { part.line = 0; }), ...);
  };
  forget(model.classes, model.queues, model.routers, model.sources, model.forks, model.joins, model.regions);
  model.warnings = std::move(warnings);
  return model;
}

template <class Part>
std::vector<std::string> names_of(const std::vector<Part>& parts) {
  std::vector<std::string> names;
  names.reserve(parts.size());
  for (const Part& part : parts) names.push_back(part.name);
  return names;
}

}  // namespace

void bind_model(nb::module_& module) {
  const nb::class_<Queue> queue(module, "Queue");
  nb::class_<Model>(module, "Model", "A valid queueing network, which never changes.")
      .def_prop_ro("kind", [](const Model& model) { return keyword(model.kind()); })
      .def_ro("customers", &Model::customers)
      .def_prop_ro("queues", [](const Model& model) { return names_of(model.queues); })
      .def_prop_ro("classes", [](const Model& model) { return names_of(model.classes); })
      .def_prop_ro("joins", [](const Model& model) { return names_of(model.joins); })
      .def_prop_ro("regions", [](const Model& model) { return names_of(model.regions); })
      .def_prop_ro("columns", &Model::columns, "The name of each column of a sample.")
      .def_prop_ro("warnings",
                   [](const Model& model) {
                     nb::list warnings;
                     for (const std::string& warning : model.warnings) warnings.append(to_message(warning));
                     return warnings;
                   })
      .def("to_toml", &to_toml, "A file that reads back to the same model, bit for bit.")
      .def("to_dict", [](nb::handle self) { return view("from_toml")(self); })
      .def("_repr_svg_", [](nb::handle self) { return view("show_model")(self); })
      .def("__repr__", [](nb::handle self) { return view("describe_model")(self); })
      .def(
          "__eq__", [](const Model& a, const Model& b) { return to_toml(a) == to_toml(b); },
          nb::is_operator())
      .def("__hash__", [](const Model& model) { return nb::hash(nb::cast(to_toml(model))); })
      .def("__getstate__", &to_toml)
      .def("__setstate__", [](Model* self, const std::string& text) { new (self) Model(parse_model(text)); });

  module.def("make_queue", &make_queue);
  module.def("make_model", &make_model, "queues"_a, "customers"_a.none(), "classes"_a, WithoutGil());
  module.def("without_lines", &without_lines);
  module.def("load_model", &load_model, WithoutGil());
  module.def(
      "reread",
      [](Model model, const std::vector<std::string>& settings) {
        model.source = "model";
        return reread(model, settings);
      },
      WithoutGil());
  module.def("parse_model", [](const nb::bytes& text, const std::vector<std::string>& settings) {
    const std::string_view bytes(text.c_str(), text.size());
    const nb::gil_scoped_release release;
    return parse_model(bytes, "model", settings);
  });
}

}  // namespace exactq::python
