// The coordinates of a general chain, and the drifts of its simplest prospects.
//
// A service in phases changes its column all at once, which makes a noisy drift. So a customer in service
// counts as having *progressed* from its column to those that it is bound for, by 1 less its mean remaining
// time over the mean time. Products take the true remaining times: they also hold the variance of that
// progress. Then the beginning of a service changes no coordinate and no product in expectation, and tables
// need not know of it.
#include <algorithm>
#include <span>

#include "host/chain/general/general_chain.hpp"
#include "host/statistics/controls/tables.hpp"

namespace exactq {
namespace {

using general::Cause;
using general::Count;
using general::Order;
using general::Prospect;
using general::Station;

// Rough moments cost some variance, but no bias.
constexpr int sweeps_for_moments = 64;

class GeneralDrifts {
 public:
  GeneralDrifts(const GeneralChain& chain, ControlTables& tables)
      : chain_(chain),
        tables_(tables),
        plan_(tables.plan),
        onward_(chain.columns),
        waiting_(chain.columns),
        serving_(chain.stages.size()) {
    for (uint32_t index = 0; index < tables.coordinates.size(); ++index)
      rows_[{tables.coordinates[index].word, tables.coordinates[index].value}] = plan_.rows.coordinate(index);
    find_remaining_times();
    find_onward_columns();
  }

  void add_weights() {
    for (const auto& [reader, row] : rows_)
      if (reader.second != nobody || reader.first >= chain_.stations.size() * chain_.classes)
        weigh({reader.first, reader.second}, {{row, 1}});
    for (const Station& station : chain_.stations)
      for (uint32_t class_index = 0; class_index < chain_.classes; ++class_index)
        weigh_column(station, class_index);
    const auto others = std::ranges::stable_partition(
        plan_.weights, [&](const Weight& own) { return own.row >= plan_.rows.others; });
    plan_.level_weights = plan_.weights.size() - others.size();
  }

  void add_prospect(uint32_t number) {
    const Prospect& prospect = chain_.prospects[number];
    Activity count = activity_of(prospect);
    if (tables_.drifts == Drifts::stepped || !is_simple(prospect)) {
      count.most = 1;
      return tables_.add_stepped(count, number);
    }
    const Sparse usual = usual_change(prospect);
    tables_.add(count, prospect.rate, usual);
    if (prospect.outcome < general::ends) return;
    // Where the target is full, or somebody is blocked by the source, the step takes over.
    const general::Ending& end = chain_.endings[prospect.outcome - general::ends];
    const general::Destination& to = chain_.destinations[end.destination];
    const auto step_if = [&](Guard guard) {
      count.guard = guard;
      Activity stepped = count;
      stepped.stepped = number;
      tables_.add(stepped, -prospect.rate, usual);
    };
    if (to.stop == general::Stop::queue && chain_.stations[to.index].capacity != no_limit) {
      const Station& target = chain_.stations[to.index];
      step_if({target.length, target.capacity, no_limit - target.capacity});
      count.second_guard = {target.length, 0, target.capacity - 1};
    }
    if (end.station != nobody && chain_.stations[end.station].gate != nobody)
      step_if({chain_.gates[chain_.stations[end.station].gate].size, 1, no_limit - 1});
  }

 private:
  [[nodiscard]] Sparse unit(uint32_t word, Length value = nobody) const {
    const auto found = rows_.find({word, value});
    return found == rows_.end() ? Sparse() : Sparse{{found->second, 1}};
  }

  void weigh(Reader reader, const Sparse& factors) {
    for (const auto& [row, factor] : factors)
      if (factor != 0) plan_.weights.push_back({reader, row, factor});
  }

  static Reader in_stage(const Station& station, uint32_t stage) {
    return station.lone ? Reader{station.serving, stage + 1} : Reader{station.serving + stage};
  }

  void find_remaining_times() {
    std::vector<std::vector<Prospect>> ways(chain_.stages.size());
    for (const Prospect& prospect : chain_.prospects)
      if (prospect.cause == Cause::service)
        ways[chain_.stations[prospect.owner].first_stage + prospect.from].push_back(prospect);
    means_.resize(ways.size());
    squares_.resize(ways.size());
    for (int sweep = 0; sweep < sweeps_for_moments; ++sweep) {
      for (size_t stage = ways.size(); stage-- > 0;) {
        double rate = 0;
        double mean = 0;
        double square = 0;
        for (const Prospect& way : ways[stage]) {
          rate += way.rate;
          if (way.outcome >= general::ends) continue;
          mean += way.rate * means_[stage - way.from + way.outcome - 1];
          square += way.rate * squares_[stage - way.from + way.outcome - 1];
        }
        if (rate == 0) continue;
        means_[stage] = (1 + mean) / rate;
        squares_[stage] = (2 * means_[stage] + square) / rate;
      }
    }
  }

  void find_onward_columns() {
    std::vector<double> rates(chain_.columns);
    for (const Prospect& prospect : chain_.prospects) {
      if (prospect.cause != Cause::service || prospect.outcome < general::ends) continue;
      const general::Ending& end = chain_.endings[prospect.outcome - general::ends];
      rates[end.column] += prospect.rate;
      if (const general::Destination& to = chain_.destinations[end.destination];
          to.stop == general::Stop::queue)
        add_multiple(onward_[end.column], unit(to.place), prospect.rate);
    }
    for (uint32_t column = 0; column < chain_.columns; ++column) {
      for (auto& [row, share] : onward_[column]) share /= rates[column];
      add_multiple(onward_[column], unit(column), -1);
    }
  }

  void weigh_column(const Station& station, uint32_t class_index) {
    const uint32_t column = station.first_column + class_index;
    const general::Visit& visit = chain_.visits[column];
    const uint32_t first = station.first_stage + visit.first_stage;
    waiting_[column] = unit(column);
    if (waiting_[column].empty()) return;
    Sparse held = onward_[column];
    if (visit.stages > 1 && visit.levels == 1) {
      double mean = 0;
      double square = 0;
      for (uint32_t stage = first; stage < first + visit.stages; ++stage) {
        mean += chain_.stages[stage].start * means_[stage];
        square += chain_.stages[stage].start * squares_[stage];
      }
      const double variance = square / mean / mean - 1;
      const uint32_t variance_row = waiting_[column].begin()->first - plan_.rows.coordinates;
      waiting_[column][variance_row] = variance;
      held[variance_row] = -variance;
      for (uint32_t stage = first; stage < first + visit.stages; ++stage) {
        add_multiple(serving_[stage], onward_[column], 1 - means_[stage] / mean);
        serving_[stage][variance_row] =
            (squares_[stage] - means_[stage] * means_[stage]) / mean / mean - variance;
        weigh(in_stage(station, stage - station.first_stage), serving_[stage]);
      }
      fold_variance(variance_row, onward_[column]);
    }
    weigh({column}, waiting_[column]);
    if (station.held != chain_.zero_word()) weigh({station.held + 1 + class_index}, held);
  }

  void fold_variance(uint32_t variance_row, const Sparse& onward) {
    const ControlRows& rows = plan_.rows;
    for (auto first = onward.begin(); first != onward.end(); ++first)
      for (auto second = first; second != onward.end(); ++second)
        if (const uint32_t row = plan_.product_rows[(first->first - rows.others) * rows.coordinates +
                                                    second->first - rows.others];
            row != nobody)
          plan_.folds.push_back({variance_row, row, first->second * second->second});
  }

  /// It is 0 wherever the prospect's rate is; and for a simple one, the rate is proportional to it.
  [[nodiscard]] Activity activity_of(const Prospect& prospect) const {
    if (prospect.cause == Cause::arrival) return {{}, {}, {prospect.owner, prospect.from}, 0, no_limit};
    const Station& station = chain_.stations[prospect.owner];
    return {{},
            {},
            prospect.cause == Cause::patience ? Reader{station.first_column + prospect.from}
                                              : in_stage(station, prospect.from),
            0,
            no_limit};
  }

  /// Whether customers come and go with no effect on others, but for the beginnings of services.
  [[nodiscard]] bool is_self_contained(const Station& station) const {
    const std::span visits(&chain_.visits[station.first_column], chain_.classes);
    return station.region == nobody && station.owed == chain_.zero_word() && !station.overfills &&
           station.capacity > 0 && !station.roster.has_tasks && !station.line.has_tasks &&
           std::ranges::max(visits, {}, &general::Visit::levels).levels == 1;
  }

  [[nodiscard]] bool is_simple(const Prospect& prospect) const {
    if (prospect.cause == Cause::patience) return false;
    if (prospect.cause == Cause::service) {
      const Station& station = chain_.stations[prospect.owner];
      if (station.speeds != 0 || station.order == Order::sharing || station.order == Order::longest ||
          station.order == Order::preemptive || !is_self_contained(station))
        return false;
    }
    if (prospect.outcome < general::ends) return true;
    const general::Destination& to =
        chain_.destinations[chain_.endings[prospect.outcome - general::ends].destination];
    return to.stop == general::Stop::exit ||
           (to.stop == general::Stop::queue && is_self_contained(chain_.stations[to.index]));
  }

  [[nodiscard]] Sparse usual_change(const Prospect& prospect) const {
    const bool is_new = prospect.cause == Cause::arrival;
    const auto own = [&](uint32_t phase) {
      return is_new ? unit(prospect.owner, phase)
                    : serving_[chain_.stations[prospect.owner].first_stage + phase];
    };
    Sparse change;
    add_multiple(change, own(prospect.from), -1);
    if (prospect.outcome < general::ends) {
      add_multiple(change, own(is_new ? prospect.outcome : prospect.outcome - 1), 1);
      return change;
    }
    const general::Ending& end = chain_.endings[prospect.outcome - general::ends];
    const general::Destination& to = chain_.destinations[end.destination];
    const bool exits = to.stop == general::Stop::exit;
    const auto count = [&](Count what, uint32_t place) {
      tables_.count_gauge(change, general::gauge_of(what, place), 1);
    };
    add_multiple(change, is_new ? own(end.next_phase) : waiting_[end.column], is_new ? 1 : -1);
    if (!exits) add_multiple(change, waiting_[to.place], 1);
    if (exits) count(Count::departed, to.place);
    if (is_new) count(Count::entered, chain_.class_place(to.class_index));
    if (!is_new) count(!exits && to.place == end.column ? Count::returned : Count::departed, end.column);
    if (!is_new && to.class_index != end.class_index)
      count(Count::switched, chain_.class_place(to.class_index));
    return change;
  }

  const GeneralChain& chain_;
  ControlTables& tables_;
  ControlPlan& plan_;
  std::map<std::pair<uint32_t, Length>, uint32_t> rows_;  ///< By the reader of a coordinate.
  /// By stage: the moments of the time that remains.
  std::vector<double> means_;
  std::vector<double> squares_;
  std::vector<Sparse> onward_;   ///< By column: what a whole service is expected to change.
  std::vector<Sparse> waiting_;  ///< By column: what a customer adds to the rows,
  std::vector<Sparse> serving_;  ///< and by stage, what it adds to that there.
};

}  // namespace

void add_general_drifts(const GeneralChain& chain, ControlTables& tables) {
  GeneralDrifts drifts(chain, tables);
  drifts.add_weights();
  for (uint32_t number = 0; number < chain.prospects.size(); ++number) drifts.add_prospect(number);
}

}  // namespace exactq
