#include "host/statistics/convolved.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/state_space.hpp"
#include "host/methods/choice.hpp"
#include "host/methods/product_form/averages.hpp"
#include "host/methods/product_form/conditions.hpp"
#include "host/methods/product_form/joint_law.hpp"
#include "host/model/rules.hpp"
#include "host/solver/general_states.hpp"
#include "host/statistics/expression.hpp"
#include "host/statistics/metrics.hpp"
#include "host/statistics/spreads.hpp"
#include "host/statistics/times/truncated.hpp"

namespace exactq {
namespace {

// About ten minutes.
constexpr double most_convolving_work = 2e11;
constexpr double most_convolved_levels = 1e9;
// A general chain's states are counted by listing them.
constexpr double most_counted_states = 5000;

struct TooManyLengths : LimitError {
  TooManyLengths() : LimitError("a queue has too many lengths to be summed; use estimate") {}
};

Interval known_value(double value) { return {value, value, value}; }
Interval known_ratio(double above, double below) { return known_value(below > 0 ? above / below : NAN); }

/// What happens to one class in the whole network.
struct ClassFlows {
  double customers = 0;
  double finished = 0;  ///< Exits after service, or cycles.
  double begun = 0;     ///< Entries from outside, or cycles.
  double switched = 0;  ///< Into it, if it is open.
  double lost = 0;
};

class ConvolvedReport {
 public:
  ConvolvedReport(const Chain& chain, const Bcmp& network, const BcmpAverages& averages)
      : chain_(chain),
        model_(chain.model),
        network_(network),
        columns_(averages.columns),
        laws_(averages.laws) {}

  [[nodiscard]] QueueEstimate queue(uint32_t index, size_t lengths) const {
    const uint32_t first = index * network_.classes;
    const ClassEstimate all = occupancy(model_.queues[index].name, first, network_.classes);
    double lost = 0;
    for (uint32_t column = first; column < first + network_.classes; ++column) lost += columns_[column].lost;
    QueueEstimate result = {all.name,
                            all.length,
                            all.utilization,
                            all.throughput,
                            all.response_time,
                            known_value(at_least(index, model_.queues[index].capacity)),
                            known_value(lost),
                            {},
                            {},
                            all.details};
    for (uint32_t class_index = 0; class_index < model_.classes.size(); ++class_index)
      if (is_listed(first + class_index))
        result.classes.push_back(occupancy(model_.classes[class_index].name, first + class_index, 1));
    for (size_t length = 0; length < lengths; ++length)
      result.distribution.push_back(known_value(length + 1 == lengths          ? at_least(index, length)
                                                : length < laws_[index].size() ? laws_[index][length]
                                                                               : 0));
    return result;
  }

  [[nodiscard]] std::vector<Bin> bins(uint32_t queue, const Levels& edges) const {
    const std::vector<double>& law = laws_[queue];
    std::vector<Bin> found;
    for (const int64_t edge : edges) {
      if (!found.empty()) found.back().last = edge - 1;
      found.push_back({edge, std::nullopt, {}});
    }
    for (Bin& bin : found) {
      const int64_t end = std::min(bin.last ? *bin.last + 1 : INT64_MAX, std::ssize(law));
      bin.probability =
          known_value(std::accumulate(law.begin() + std::min(bin.first, end), law.begin() + end, 0.0));
    }
    return found;
  }

  [[nodiscard]] SystemEstimate system() const {
    const std::vector<ClassFlows> flows = class_flows();
    const std::vector<int> groups = class_groups(model_);
    SystemEstimate result;
    ClassFlows all;
    for (int class_index = 0; class_index < std::ssize(flows); ++class_index) {
      ClassFlows own = flows[class_index];
      const bool open = is_open(model_, class_index);
      all = {all.customers + (open ? own.customers : customers_of(model_, class_index)),
             all.finished + own.finished, all.begun + own.begun, 0, all.lost + own.lost};
      if (!open && std::ranges::count(groups, groups[class_index]) == 1)
        own.customers = customers_of(model_, class_index);
      if (!model_.classes.empty())
        result.classes.push_back(network_figures(model_.classes[class_index].name, own));
    }
    static_cast<NetworkEstimate&>(result) = network_figures("", all);
    return result;
  }

 private:
  static NetworkEstimate network_figures(const std::string& name, const ClassFlows& flows) {
    return {name, known_value(flows.customers), known_value(flows.finished),
            known_ratio(flows.customers, flows.begun + flows.switched), known_value(flows.lost)};
  }

  [[nodiscard]] const Service& service(uint32_t column) const {
    return model_.queues[column / network_.classes].service[column % network_.classes];
  }

  [[nodiscard]] uint32_t column_of(const Route& route, uint32_t class_index) const {
    return route.index * network_.classes + route.to_class.value_or(class_index);
  }

  [[nodiscard]] bool is_listed(uint32_t column) const {
    if (chain_.basic) return network_.owner[column] != nobody;
    return chain_.general->can_happen[general::gauge_of(general::Count::departed, column)];
  }

  [[nodiscard]] double at_least(uint32_t queue, size_t length) const {
    const std::vector<double>& law = laws_[queue];
    if (length >= law.size()) return 0;
    return std::min(std::accumulate(law.begin() + std::ptrdiff_t(length), law.end(), 0.0), 1.0);
  }

  [[nodiscard]] ClassEstimate occupancy(const std::string& name, uint32_t first, uint32_t count) const {
    const Queue& own = model_.queues[first / network_.classes];
    ColumnAverages sum;
    double departed = 0;
    for (uint32_t column = first; column < first + count; ++column) {
      const ColumnAverages& part = columns_[column];
      sum = {sum.length + part.length, sum.busy + part.busy,           sum.surplus + part.surplus,
             sum.served + part.served, sum.abandoned + part.abandoned, 0};
      for (const Route& route : service(column).routes)
        if (route.target == Target::exit || column_of(route, column % network_.classes) != column)
          departed += part.served * route.probability;
    }
    const double waiting = has_waiting_room(own) ? sum.surplus : 0;
    return {name,
            known_value(sum.length),
            known_value(own.servers == unlimited ? 0 : std::min(sum.busy / own.servers, 1.0)),
            known_value(departed),
            known_ratio(sum.length, departed + sum.abandoned),
            QueueDetails{known_value(waiting), known_ratio(waiting, departed + sum.abandoned),
                         known_value(sum.served), known_ratio(sum.length, sum.served + sum.abandoned),
                         known_value(0), known_value(sum.abandoned)}};
  }

  [[nodiscard]] std::vector<ClassFlows> class_flows() const {
    std::vector<ClassFlows> flows(network_.classes);
    const auto arrive = [&](uint32_t column, double rate) {
      const ColumnAverages& there = columns_[column];
      const double admitted = there.served + there.abandoned;
      flows[column % network_.classes].begun +=
          there.lost > 0 ? rate * admitted / (admitted + there.lost) : rate;
    };
    for (const Source& source : model_.sources) {
      for (const Route& route : source.service.routes) {
        const double rate = source.service.rate * route.probability;
        if (route.target == Target::queue) arrive(column_of(route, source.class_index), rate);
        if (route.target == Target::queue) continue;
        flows[route.to_class.value_or(source.class_index)].begun += rate;
        flows[route.to_class.value_or(source.class_index)].finished += rate;
      }
    }
    const std::vector<int> references = reference_queues(model_);
    for (uint32_t column = 0; column < columns_.size(); ++column) {
      const auto class_index = int(column % network_.classes);
      const auto queue = int(column / network_.classes);
      ClassFlows& own = flows[class_index];
      own.customers += columns_[column].length;
      own.lost += columns_[column].lost;
      if (references[class_index] == queue) own.begun = own.finished = columns_[column].served;
      if (!is_open(model_, class_index)) continue;
      arrive(column, arrivals_at(model_, model_.queues[queue], class_index));
      for (const Route& route : service(column).routes) {
        ClassFlows& next = flows[route.to_class.value_or(class_index)];
        const double rate = columns_[column].served * route.probability;
        if (&next != &own) next.switched += rate;
        if (route.target == Target::exit) next.finished += rate;
      }
    }
    return flows;
  }

  const Chain& chain_;
  const Model& model_;
  const Bcmp& network_;
  const std::vector<ColumnAverages>& columns_;
  const std::vector<std::vector<double>>& laws_;
};

std::optional<double> mean_of_term(const Term& term, const Bcmp& network, const BcmpAverages& averages,
                                   const Heartbeat& heartbeat) {
  if (!term.linear)
    return mean_of_program(network, {term.code.data(), uint32_t(term.code.size())}, heartbeat);
  auto sum = double(term.linear->offset);
  for (const auto& [column, coefficient] : term.linear->coefficients)
    sum += double(coefficient) * averages.columns[column].length;
  return sum;
}

std::optional<uint64_t> cheap_state_count(const Chain& chain) {
  if (!chain.finite()) return std::nullopt;
  if (!chain.basic)
    return chain.general->rough_states <= most_counted_states ? quick_state_count(chain) : std::nullopt;
  const double count = state_count(chain);
  return count < 0x1p53 ? std::optional(uint64_t(count)) : std::nullopt;
}

}  // namespace

std::optional<Estimate> convolved_figures(const Chain& chain, const SolveOptions& what, uint64_t max_memory,
                                          Persistence persistence, const Heartbeat& heartbeat) {
  const Model& model = chain.model;
  const bool has_times = asks_for_times(what.queries);
  if ((has_times && chain.finite()) ||
      !(chain.basic ? product_form_obstacle(model) : obstacle(chain, Method::product_form)).empty())
    return std::nullopt;
  const Bcmp network(model);
  if (network.overcrowded_queue() != nobody || network.levels() > most_convolved_levels ||
      averaging_bytes(network) > double(max_memory) || averaging_work(network) > most_convolving_work)
    return std::nullopt;

  const StateTerms state(chain);
  std::vector<std::optional<TimeQuestion>> times;
  std::vector<Expression> asked(what.queries.size(), Expression{0});
  Spreads quantiles;
  for (const Query& query : what.queries) {
    if (times.emplace_back(time_question(query, model))) continue;
    if (query.kind == QueryKind::quantile) {
      quantiles.add(query, state);
    } else {
      asked[times.size() - 1] = parse_expression(query, state);
    }
  }
  std::vector<bool> needs_law;
  needs_law.reserve(model.queues.size());
  for (const Queue& queue : model.queues)
    needs_law.push_back(what.distributions || has_times || queue.capacity != unlimited);
  const BcmpAverages averages = average(network, needs_law, heartbeat);
  const Census census = [&](const std::vector<Term>& terms) {
    std::vector<double> means;
    for (const Term& term : terms) {
      const std::optional<double> mean = mean_of_term(term, network, averages, heartbeat);
      if (!mean) throw TooManyLengths();
      means.push_back(*mean);
    }
    return means;
  };

  Estimate result;
  const std::vector<TimeAnswer> timed =
      solve_truncated_times(model, averages.laws, times, persistence, max_memory, heartbeat);
  uint32_t next_quantile = 0;
  for (size_t index = 0; index < asked.size(); ++index) {
    const Query& query = what.queries[index];
    if (times[index]) {
      result.estimates.push_back({query, timed[index].interval, timed[index].note});
      continue;
    }
    try {
      const double value = query.kind == QueryKind::quantile
                               ? quantiles.solved(next_quantile++, census)
                               : census({asked[index].value})[0] / asked[index].parts;
      result.estimates.push_back(
          {query, known_value(query.kind == QueryKind::probability ? std::min(value, 1.0) : value), ""});
    } catch (const TooManyLengths&) {
      if (is_solvable(chain, max_memory)) return std::nullopt;
      throw LimitError(
          fmt::format("the queues in \"{}\" have too many lengths together to be summed; use estimate, or "
                      "name fewer queues",
                      query.expression));
    }
  }
  const ConvolvedReport report(chain, network, averages);
  Observables unused;
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    const size_t lengths = what.distributions ? add_distribution(state, queue, unused).size() : 0;
    QueueEstimate& found = result.queues.emplace_back(report.queue(queue, lengths));
    if (lengths > 0)
      found.bins = report.bins(queue, bin_edges({state.queue(queue)}, {int64_t(lengths) - 1}, census)[0]);
  }
  result.system = report.system();
  result.guarantee = Guarantee::solved;
  result.stopped_by = StopReason::solved;
  result.confidence = 1;
  result.states = cheap_state_count(chain);
  return result;
}

}  // namespace exactq
