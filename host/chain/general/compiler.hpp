// What the files of this folder share while they compile a model to a GeneralChain.
#pragma once

#include <map>

#include "host/chain/general/general_chain.hpp"
#include "host/model/checks/stops.hpp"

namespace exactq {

/// Throws InputError if the model is certainly unstable, and LimitError if its tables would not fit.
GeneralChain compile_general(const Model& model, uint64_t max_memory, bool for_times = false);

/// Destinations are numbered as the stops are. Those of the exits and the negative customers follow.
class GeneralCompiler {
 public:
  GeneralCompiler(const Model& given, uint64_t memory);

  const Model& model;
  const uint64_t max_memory;
  const Locator locator;
  const Stops stops;
  const std::vector<bool> fillable;
  const uint32_t classes;
  std::vector<bool> can_owe;  ///< By queue: whether its servers can be held by one that is overfilled.
  GeneralChain chain;

  /// By stop: the rate of open customers with every source at its briskest; and a rate that they never pass.
  std::vector<double> heavy_flows;
  std::vector<double> peak_flows;

  /// The first of so many new count words.
  uint32_t words(uint32_t count = 1) { return (chain.counts += count) - count; }
  /// The start of a new stretch of `indices`.
  uint32_t list(const std::vector<uint32_t>& entries, const std::vector<double>& chances = {});
  /// A line of at most `longest`, whose order is kept if that matters.
  general::Line line(bool order_matters, Length longest, bool has_tasks = false);

  [[nodiscard]] uint32_t column(const Stop& stop) const;
  /// The stops at a queue that some customer gets to.
  [[nodiscard]] std::vector<int> stops_at(uint32_t queue) const;
  /// The stops of a region's queues and forks at which customers come in from outside it.
  [[nodiscard]] std::vector<int> entries_of(uint32_t region) const;
  /// The ways to overfill a queue from another: the stop that a customer leaves, and the one that its route
  /// names.
  [[nodiscard]] std::vector<std::pair<int, int>> overfillers(uint32_t queue) const;
  [[nodiscard]] const Service& service_at(int stop) const {
    return model.queues[stops[stop].index].service[stops[stop].class_index];
  }
  [[nodiscard]] uint32_t destination(const Route& route, int class_index) const;
  /// The index of an ending, which is added if it is new.
  uint32_t ending(uint32_t destination, uint32_t station, uint32_t class_index, uint32_t next_phase = 0);

  void allow(general::Count count, uint32_t place) {
    chain.can_happen[general::gauge_of(count, place)] = true;
  }

 private:
  std::map<std::tuple<uint32_t, uint32_t, uint32_t, uint32_t>, uint32_t> ending_numbers_;
};

/// A sum of lengths, which stays `no_limit` once it gets there.
inline Length plus(Length a, Length b) { return Length(std::min<uint64_t>(uint64_t{a} + b, no_limit)); }
inline Length limit_of(int stated) { return stated == unlimited ? no_limit : Length(stated); }
double greatest_speed(const Queue& queue);
/// The law of a service, with its phases once for each factor of `start_speed`.
PhaseLaw staged_law(const Service& service);

// In the order in which they run.
void bound_lengths(GeneralCompiler& compiler);
void find_loads(GeneralCompiler& compiler);
void add_stations(GeneralCompiler& compiler);
void add_destinations(GeneralCompiler& compiler);
void add_routers(GeneralCompiler& compiler);
void add_forks(GeneralCompiler& compiler);
void add_regions(GeneralCompiler& compiler);
void add_gates(GeneralCompiler& compiler);
void add_occasions(GeneralCompiler& compiler);
void add_start(GeneralCompiler& compiler);
void count_states_roughly(GeneralCompiler& compiler);

}  // namespace exactq
