// The events of the uniformized chain: of sources, servers and impatient customers. Their order decides the
// samples that a seed gives.
#include <algorithm>
#include <cmath>
#include <set>

#include "host/chain/general/compiler.hpp"
#include "host/chain/memory.hpp"
#include "host/chain/traffic.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

using general::Cause;

constexpr double bytes_an_occasion = 160;
constexpr double most_occasions = 1 << 26;

struct Option {
  double rate;
  uint32_t outcome;
};

/// What can happen to one who is in some stage; and the outcome that leaves it as it is.
struct Options {
  std::vector<Option> options;
  uint32_t unchanged;
};

/// An event of a server or a source, with an outcome for each stage that it may find.
struct Piece {
  double rate;
  uint32_t row;
  uint32_t first_turn;
  uint32_t turns;
};

class OccasionWriter {
 public:
  explicit OccasionWriter(GeneralCompiler& compiler)
      : compiler_(compiler), model_(compiler.model), chain_(compiler.chain) {
    // The row of every event that is not a lookup.
    chain_.outcomes.push_back(general::ends);
  }

  void write() {
    const Stops& stops = compiler_.stops;
    for (int stop = 1; stop < stops.size(); ++stop) {
      const Stop& at = stops[stop];
      if (at.target == Target::queue)
        add_stream(stop, arrivals_at(model_, model_.queues[at.index], at.class_index));
      if (at.target == Target::router)
        add_stream(stop, arrivals_at(model_, model_.routers[at.index], at.class_index));
    }
    for (const Source& source : model_.sources) add_source(source);
    for (int queue = 0; queue < std::ssize(model_.queues); ++queue) {
      add_stream(compiler_.destination({Target::queue, queue, 0, true}, 0),
                 model_.queues[queue].negative_arrivals);
      add_servers(queue);
      for (const int stop : compiler_.stops_at(queue)) add_patience(stop);
    }
    if (rates_.empty()) add_phases(chain_.zero_word(), {{{{1, 0}}, 0}});
    chain_.alias = AliasTable(rates_);
    for (const double rate : rates_) chain_.total_rate += rate;
  }

 private:
  void reserve(double events) const {
    require_memory(
        (double(rates_.size()) + events) * bytes_an_occasion + 8.0 * double(chain_.outcomes.size()),
        std::min(compiler_.max_memory, uint64_t(most_occasions * bytes_an_occasion)),
        "the table of events, one for each server, phase and route,", "use fewer servers or routes");
  }

  void add(double rate, general::Lookup lookup, const general::Occasion& occasion) {
    rates_.push_back(rate);
    chain_.lookups.push_back(lookup);
    chain_.occasions.push_back(occasion);
  }

  void find_turns(uint32_t destination, std::set<uint32_t>& seen, std::vector<uint32_t>& turns) const {
    const general::Destination& to = chain_.destinations[destination];
    if (!seen.insert(destination).second) return;
    if (to.stop == general::Stop::router && chain_.routers[to.index].turn != nobody)
      turns.push_back(chain_.routers[to.index].turn);
    for (uint32_t next = 0; next < to.count; ++next) find_turns(chain_.indices[to.first + next], seen, turns);
  }

  /// Lays the stages' rates side by side and cuts wherever one of them ends. The smallest come first, so that
  /// rounding never swallows one.
  std::vector<Piece> overlay(std::vector<Options> stages) {
    constexpr double rounding = 1e-14;
    std::vector<double> left(stages.size());
    for (Options& stage : stages)
      std::ranges::stable_sort(stage.options, std::ranges::greater(), &Option::rate);
    for (std::vector<Piece> pieces;;) {
      double rate = INFINITY;
      for (size_t stage = 0; stage < stages.size(); ++stage) {
        if (stages[stage].options.empty()) continue;
        if (left[stage] == 0) left[stage] = stages[stage].options.back().rate;
        rate = std::min(rate, left[stage]);
      }
      if (rate == INFINITY) return pieces;
      reserve(double(pieces.size()));
      const auto row = uint32_t(chain_.outcomes.size());
      std::set<uint32_t> seen;
      std::vector<uint32_t> turns;
      for (size_t stage = 0; stage < stages.size(); ++stage) {
        std::vector<Option>& options = stages[stage].options;
        chain_.outcomes.push_back(options.empty() ? stages[stage].unchanged : options.back().outcome);
        if (options.empty()) continue;
        if (options.back().outcome >= general::ends)
          find_turns(chain_.endings[options.back().outcome - general::ends].destination, seen, turns);
        left[stage] -= rate;
        if (left[stage] > rounding * options.back().rate) continue;
        left[stage] = 0;
        options.pop_back();
      }
      pieces.push_back({rate, row, compiler_.list(turns), uint32_t(turns.size())});
    }
  }

  void add_phases(uint32_t word, const std::vector<Options>& phases) {
    for (uint32_t phase = 0; phase < phases.size(); ++phase)
      for (const Option& option : phases[phase].options)
        chain_.prospects.push_back({Cause::arrival, word, phase, option.outcome, option.rate});
    for (const Piece& piece : overlay(phases))
      add(piece.rate, {word, piece.row},
          {Cause::arrival, nobody, 0, piece.row, 0, piece.first_turn, piece.turns});
  }

  uint32_t arrival(uint32_t destination, uint32_t next_phase) {
    return general::ends +
           compiler_.ending(destination, nobody, chain_.destinations[destination].class_index, next_phase);
  }

  void add_stream(uint32_t destination, double rate) {
    if (rate > 0) add_phases(chain_.zero_word(), {{{{rate, arrival(destination, 0)}}, 0}});
  }

  void add_source(const Source& source) {
    const Modulation process = arrival_process(source);
    const auto count = uint32_t(process.silent.size());
    std::vector<Options> phases;
    for (uint32_t from = 0; from < count; ++from) {
      Options& phase = phases.emplace_back(Options{{}, from});
      for (uint32_t to = 0; to < count; ++to) {
        if (to != from && process.silent[from][to] > 0)
          phase.options.push_back({process.silent[from][to], to});
        if (process.arriving[from][to] == 0) continue;
        for (const Route& route : source.service.routes)
          phase.options.push_back({process.arriving[from][to] * route.probability,
                                   arrival(compiler_.destination(route, source.class_index), to)});
      }
    }
    add_phases(count > 1 ? compiler_.words() : chain_.zero_word(), phases);
  }

  /// Adds the stages of one class, with their prospects.
  void add_options(int stop, std::vector<Options>& stages) {
    const Stop& at = compiler_.stops[stop];
    const Service& service = compiler_.service_at(stop);
    const PhaseLaw law = staged_law(service);
    const std::vector<double> endings = ending_rates(law);
    const double speed = greatest_speed(model_.queues[at.index]);
    const uint32_t first = chain_.visits[compiler_.column(at)].first_stage;
    for (uint32_t from = 0; from < endings.size(); ++from) {
      Options& stage = stages.emplace_back(Options{{}, 1 + first + from});
      for (uint32_t to = 0; to < endings.size(); ++to)
        if (to != from && law.rates[from][to] > 0)
          stage.options.push_back({speed * law.rates[from][to], 1 + first + to});
      for (const Route& route : service.routes)
        if (endings[from] > 0)
          stage.options.push_back(
              {speed * endings[from] * route.probability,
               general::ends +
                   compiler_.ending(compiler_.destination(route, at.class_index), at.index, at.class_index)});
      for (const Option& option : stage.options)
        chain_.prospects.push_back(
            {Cause::service, uint32_t(at.index), first + from, option.outcome, option.rate});
    }
  }

  /// Returns the rate of one server's events.
  double add_ranks(uint32_t queue, const std::vector<int>& served, Length ranks) {
    const general::Station& station = chain_.stations[queue];
    std::vector<Options> stages = {{{}, 0}};
    for (const int stop : served) add_options(stop, stages);
    const std::vector<Piece> pieces = overlay(stages);
    const uint32_t first_stage = chain_.visits[compiler_.column(compiler_.stops[served[0]])].first_stage;
    const bool looks_up = station.lone && station.speeds == 0;
    reserve(double(ranks) * double(pieces.size()));
    double rate = 0;
    for (const Piece& piece : pieces) {
      rate += piece.rate;
      for (Length rank = 0; rank < ranks; ++rank)
        add(piece.rate,
            looks_up ? general::Lookup{station.serving, piece.row} : general::Lookup{chain_.zero_word(), 0},
            {looks_up ? Cause::lone_service : Cause::service, queue, rank, piece.row, first_stage,
             piece.first_turn, piece.turns});
    }
    return rate;
  }

  void add_servers(uint32_t queue) {
    std::vector<int> served = compiler_.stops_at(queue);
    std::erase_if(served, [&](int stop) { return !compiler_.stops.serves(stop); });
    const general::Station& station = chain_.stations[queue];
    chain_.server_rates.push_back(0);
    if (served.empty()) return;
    if (station.order != general::Order::delay) {
      chain_.server_rates.back() =
          add_ranks(queue, served, std::min(station.servers, chain_.most_present[queue]));
      return;
    }
    const std::vector<double>& speed = model_.queues[queue].speed;
    const auto least = [](const std::vector<double>& factors) {
      return factors.empty() ? 1 : std::ranges::min(factors);
    };
    for (const int stop : served) {
      const Service& service = compiler_.service_at(stop);
      add_ranks(queue, {stop}, ranks_for(stop, mean_of(service) / least(speed) / least(service.start_speed)));
    }
  }

  void add_patience(int stop) {
    const Stop& at = compiler_.stops[stop];
    const double patience = compiler_.service_at(stop).patience;
    if (patience == 0 || !compiler_.stops.serves(stop) || !has_waiting_room(model_.queues[at.index])) return;
    compiler_.allow(general::Count::abandoned, compiler_.column(at));
    chain_.prospects.push_back(
        {Cause::patience, uint32_t(at.index), uint32_t(at.class_index), 0, 1 / patience});
    const Length ranks = ranks_for(stop, patience);
    reserve(ranks);
    for (Length rank = 0; rank < ranks; ++rank)
      add(1 / patience, {chain_.zero_word(), 0},
          {Cause::patience, uint32_t(at.index), rank, uint32_t(at.class_index), 0, 0, 0});
  }

  /// How many customers of a stop can ever be waiting out a time of that mean together.
  Length ranks_for(int stop, double mean) {
    constexpr double ample = 512;
    const uint32_t column = compiler_.column(compiler_.stops[stop]);
    const Length most = chain_.longest[column];
    if (compiler_.stops.is_closed(stop)) {
      if (most != no_limit) return most;
      // Nothing bounds the tasks that a quorum leaves behind.
      const double tasks = double(compiler_.stops.population(stop)) * compiler_.stops[stop].tasks;
      chain_.rank_limits.push_back({column, Length(std::min(ample + 4 * tasks, most_occasions))});
      return chain_.rank_limits.back().ranks;
    }
    const auto ever = [&](double flow) { return servers_ever_busy(std::min(flow * mean, most_occasions)); };
    const double safe = std::min<double>(most, ever(compiler_.peak_flows[stop]));
    const double likely = std::max(ample, 2 * ever(compiler_.heavy_flows[stop]));
    if (likely < safe) chain_.rank_limits.push_back({column, Length(likely)});
    return Length(std::min(safe, likely));
  }

  GeneralCompiler& compiler_;
  const Model& model_;
  GeneralChain& chain_;
  std::vector<double> rates_;
};

}  // namespace

void add_occasions(GeneralCompiler& compiler) { OccasionWriter(compiler).write(); }

}  // namespace exactq
