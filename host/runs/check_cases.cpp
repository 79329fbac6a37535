#include "host/runs/check_cases.hpp"

#include <fmt/core.h>

#include "host/statistics/controls/products.hpp"
#include "host/statistics/controls/tables.hpp"

namespace exactq {
namespace {

// Replicas that have a block each, and those that have a thread: more than one block has.
constexpr uint64_t in_blocks = 3;
constexpr uint64_t in_threads = 72;

std::string closed_ring(int queues, int capacity, int customers) {
  std::string model = fmt::format("customers = {}\n", customers);
  for (int queue = 0; queue < queues; ++queue)
    model += fmt::format(
        "[[queue]]\nname = 'q{}'\nrate = {}\nservers = {}\ncapacity = {}\nroute = {{ q{} = 0.75, q{} = 0.25 "
        "}}\n",
        queue, 1 + queue, queue == 0 ? 2 : 1, capacity, (queue + 1) % queues, (queue + 2) % queues);
  return model;
}

std::string two_classes(const char* discipline) {
  return fmt::format(R"(
    class = [{{ name = 'a', customers = 2 }}, {{ name = 'b', customers = 2 }}]
    [[queue]]
    name = 'cpu'
    rate = 3
    discipline = '{0}'
    route = {{ a = {{ disk = 1 }}, b = {{ disk = 1 }} }}
    [[queue]]
    name = 'disk'
    rate = 2
    discipline = '{0}'
    route = {{ a = {{ cpu = 1 }}, b = {{ cpu = 1 }} }})",
                     discipline);
}

/// Each queue has the keys `first` or `second` too.
std::string open_tandem(const char* first, const char* second) {
  return fmt::format(
      "queue = [{{ name = 'first', arrivals = 1, rate = 2, route = {{ second = 1 }}, {} }},\n"
      "         {{ name = 'second', rate = 4, route = {{ exit = 1 }}, {} }}]",
      first, second);
}

EstimateOptions window_of(uint64_t events, std::vector<Query> queries) {
  EstimateOptions asked;
  asked.window = events;
  asked.queries = std::move(queries);
  return asked;
}

EstimateOptions search_for(const char* event) {
  EstimateOptions asked = window_of(0, {{QueryKind::probability, event}});
  asked.rare = true;
  return asked;
}

/// For a tandem's second queue reaching 3.
Measurement splitting_of_format_1() {
  Measurement measurement;
  measurement.restarts = {{.feed = {0, 0, 0},
                           .gradient = {0, -1, 0},
                           .offset = 3,
                           .distance = {},
                           .slope = 1,
                           .thresholds = {-2, -1},
                           .window = 64}};
  measurement.rules = {{saturated_score, 0}};
  return measurement;
}

}  // namespace

ControlChoices arbitrary_controls(const Chain& chain) {
  constexpr uint32_t first_length = 0;
  ControlChoices choices = {24, possible_coordinates(chain), {}, {first_length}, {}, {4}, {0}};
  choices.products = choose_products(chain, choices.coordinates, SIZE_MAX);
  for (size_t control = 0; control < choices.coordinates.size() + choices.products.size(); ++control)
    choices.coefficients.push_back(1.0 / double(3 + control));
  return choices;
}

std::vector<CheckCase> check_cases() {
  const std::string ring = closed_ring(3, 4, 6);
  const std::string wide_ring = closed_ring(3, 34, 99);
  const std::string tandem = open_tandem("capacity = 3", "capacity = 4");
  const std::string endless = open_tandem("servers = 2", "servers = 1");
  const std::string line = open_tandem("capacity = 2, scv = 0.5", "capacity = 2, when_full = 'wait'");
  const Query nested = {QueryKind::mean, "first * (second + first * (second + first * (second + first)))"};
  return {
      {"implication", ring, Method::implication, in_threads},
      {"implication, 3 slots a lane", closed_ring(3, 18, 50), Method::implication, in_blocks},
      {"implication, 5 slots a lane", closed_ring(5, 18, 86), Method::implication, in_blocks},
      {"implication, long queues", wide_ring, Method::implication, in_blocks},
      {"diagram", ring, Method::diagram, in_blocks},
      {"diagram, many customers", wide_ring, Method::diagram, in_blocks},
      {"diagram, classes", two_classes("priority"), Method::diagram, in_blocks},
      {"gap-free", ring, Method::gap_free, in_blocks},
      {"cascade", two_classes("priority"), Method::cascade, in_blocks},
      {"states", ring, Method::states, in_blocks},
      {"corners", line, Method::corners, in_blocks},
      {"envelope", tandem, Method::envelope, in_threads},
      {"dominated", endless, Method::dominated, in_threads},
      {"product-form, open", endless, Method::product_form, in_threads},
      {"product-form, closed", closed_ring(3, 6, 6), Method::product_form, in_threads},
      {"product-form, classes", two_classes("sharing"), Method::product_form, in_threads},
      {"direct", ring, Method::direct, in_threads},
      {"pairs", line, Method::pairs, in_threads, Yield::weighted_samples},
      {"coupling times", ring, Method::implication, in_blocks, Yield::coupling_times},
      {"windows", tandem, Method::envelope, in_threads, Yield::tallies, window_of(256, {nested})},
      {"windows of pairs", line, Method::pairs, in_threads, Yield::tallies, window_of(64, {nested})},
      {"control variates",
       two_classes("longest"),
       Method::direct,
       in_threads,
       Yield::tallies,
       window_of(64, {}),
       {},
       true},
      {"control variates, general",
       line,
       Method::pairs,
       in_threads,
       Yield::tallies,
       window_of(32, {}),
       {},
       true},
      {"times of customers", line, Method::direct, in_threads, Yield::tallies,
       window_of(64, {{QueryKind::probability, "response() > 1"}})},
      {"rare events", tandem, Method::envelope, in_threads, Yield::tallies, search_for("second >= 3")},
      {"rare events, general", line, Method::direct, in_threads, Yield::tallies,
       search_for("first + second >= 4")},
      {"rare events, job format 1",
       tandem,
       Method::envelope,
       in_threads,
       Yield::tallies,
       {},
       splitting_of_format_1()},
  };
}

}  // namespace exactq
