#include "host/sampling/cpu/window_fleet.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "host/sampling/cpu/fleets.hpp"
#include "kernels/cpu/byte_fleet.hpp"

namespace exactq {
namespace {

constexpr uint32_t greatest_short = cpu::Short(~0U);
constexpr FeatureSet ruled_features = {
    Feature::open,     Feature::closed,          Feature::classes,
    Feature::losses,   Feature::several_servers, Feature::unlimited_queues,
    Feature::blocking, Feature::routers,         Feature::negative_customers,
    Feature::priority, Feature::longest,         Feature::sharing};

/// Writes the events as cpu::FleetRules says. The routers' columns come between the chain's and the outside.
class RuleWriter {
 public:
  explicit RuleWriter(const Chain& chain)
      : table_(chain.table), columns_(chain.columns() + chain.model.routers.size()), code_(columns_) {
    for (const Event& event : table_.events)
      if (event.contested()) picker_of(event);
    contests_ = pickers_.size();
    for (const Event& event : table_.events) outcomes_.push_back(outcome_of(event));
  }

  [[nodiscard]] bool fits() const {
    return columns_ <= cpu::FleetCode::max_columns && moves_.size() <= greatest_short &&
           uint64_t{std::ranges::max(table_.events, {}, &Event::rank).rank} << code_.rank_shift <=
               greatest_short;
  }

  cpu::FleetView place(Arena& arena) const {
    std::vector<cpu::Short> places(columns_);
    for (uint32_t column = 0; column < table_.columns(); ++column)
      places[column] = std::min(table_.capacity[column], greatest_short);
    const auto has = [&](EventKind kind) {
      return std::ranges::count(table_.events, kind, &Event::kind) > 0;
    };
    const std::vector<cpu::FleetRules> rules = {{arena.place(pickers_), arena.place(options_),
                                                 arena.place(moves_), contests_, uint32_t(pickers_.size()),
                                                 has(EventKind::negative),
                                                 has(EventKind::longest) || has(EventKind::sharing)}};
    return {table_.alias.place(arena, outcomes_), arena.place(places), columns_, arena.place(rules)};
  }

 private:
  [[nodiscard]] std::span<const Move> moves_of(const Event& event) const {
    return std::span(table_.moves).subspan(event.first_move, event.move_count);
  }

  [[nodiscard]] uint32_t code_of(Event event, uint32_t from, uint32_t to) const {
    event.from = from == table_.columns() ? columns_ : from;
    event.to = to == table_.columns() ? columns_ : to;
    return code_.of(event);
  }

  uint32_t picker_of(const Event& event) {
    std::vector<uint32_t> key = {uint32_t(event.kind), event.contested() ? 0 : event.loss_place - 1};
    for (const Move& move : moves_of(event)) key.push_back(event.contested() ? move.from : move.to);
    const auto [entry, is_new] = numbers_.try_emplace(key, pickers_.size());
    if (is_new) {
      pickers_.push_back({event.kind, uint32_t(options_.size()), event.move_count, key[1]});
      options_.insert(options_.end(), key.begin() + 2, key.end());
    }
    return cpu::FleetRules::first_picker + entry->second;
  }

  uint32_t outcome_of(const Event& event) {
    const uint32_t outside = table_.columns();
    if (event.kind == EventKind::move) return code_of(event, event.from, event.to);
    if (event.kind == EventKind::negative) return code_of(event, event.from, outside) | (1 + event.to) << 16;
    if (!event.contested()) return code_of(event, event.from, 0) | picker_of(event) << 16;
    const uint32_t first = moves_.size();
    const uint32_t no_move = code_of({}, outside, outside);
    for (const Move& move : moves_of(event))
      moves_.push_back(move.from == move.to ? no_move : code_of({}, move.from, move.to));
    moves_.push_back(no_move);
    return first | picker_of(event) << 16;
  }

  const EventTable& table_;
  uint32_t columns_;
  cpu::FleetCode code_;
  uint32_t contests_ = 0;
  std::map<std::vector<uint32_t>, uint32_t> numbers_;
  std::vector<cpu::Picker> pickers_;
  std::vector<uint32_t> options_;
  std::vector<uint32_t> moves_ = {0};
  std::vector<uint32_t> outcomes_;
};

}  // namespace

std::optional<cpu::FleetView> place_window_fleet(const Chain& chain, HostArena& arena) {
  if (chain.general || chain.columns() > cpu::FleetCode::max_columns || chain.table.events.empty())
    return std::nullopt;
  const auto longest = [&](uint32_t column) {
    const bool stable = !chain.traffic.empty() && chain.traffic[column].stable;
    return stable ? std::min(chain.longest(column), longest_reached(chain, column)) : chain.longest(column);
  };
  if (fits_fleet(chain, longest) &&
      std::ranges::max(chain.table.events, {}, &Event::rank).rank <= cpu::ByteFleet::greatest_rank)
    return place_fleet(chain.table, arena);
  for (const auto& [feature, where] : chain.features)
    if (!ruled_features.has(feature)) return std::nullopt;
  for (uint32_t column = 0; column < chain.columns(); ++column)
    if (longest(column) >= greatest_short) return std::nullopt;
  if (std::reduce(chain.population.begin(), chain.population.end(), uint64_t{0}) >= greatest_short)
    return std::nullopt;
  const RuleWriter writer(chain);
  return writer.fits() ? std::optional(writer.place(arena)) : std::nullopt;
}

}  // namespace exactq
