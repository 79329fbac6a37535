#include "host/methods/product_form/walk_tables.hpp"

#include <algorithm>

#include "host/methods/product_form/constants.hpp"

namespace exactq {
namespace {

Split add_weighted_split(WalkTables& tables, const std::vector<uint32_t>& columns,
                         std::vector<Scaled> weights) {
  std::vector<uint64_t> later(columns.size());
  if (!columns.empty()) write_odds(weights, later.data());
  return tables.add_split(columns, later);
}

Split add_demand_split(WalkTables& tables, const Demand& demand) {
  return add_weighted_split(tables, demand.columns, {demand.parts.begin(), demand.parts.end()});
}

Split add_delay_split(WalkTables& tables, const Bcmp& network, uint32_t population) {
  std::vector<uint32_t> columns;
  std::vector<Scaled> weights;
  for (const BcmpStation& station : network.stations) {
    for (const Demand& demand : station.closed) {
      if (!station.is_delay || demand.population != population) continue;
      columns.insert(columns.end(), demand.columns.begin(), demand.columns.end());
      for (const double part : demand.parts) weights.push_back(demand.total * part / station.pace(1));
    }
  }
  return add_weighted_split(tables, columns, weights);
}

std::vector<uint64_t> open_survival(const BcmpStation& station) {
  std::vector<Scaled> from = station.open_weights(0, unseen_chance);
  for (size_t count = from.size() - 1; count-- > 0;) from[count] += from[count + 1];
  std::vector<uint64_t> survival(from.size());
  for (size_t count = 1; count < from.size(); ++count)
    survival[count - 1] = uint64_t(std::min((from[count] / from[0]).value() * 0x1p64, 0x1p64 - 2048));
  return survival;
}

}  // namespace

Split WalkTables::add_split(const std::vector<uint32_t>& among, const std::vector<uint64_t>& later) {
  const Split split = {uint32_t(options.size()), uint32_t(among.size())};
  options.insert(options.end(), among.begin(), among.end());
  later_options.insert(later_options.end(), later.begin(), later.end());
  return split;
}

ClassWalkView WalkTables::place(Arena& arena) const {
  return {arena.place(layers),        arena.place(stands),     arena.place(takers),     arena.place(options),
          arena.place(later_options), arena.place(delays),     arena.place(stride),     arena.place(aparts),
          uint32_t(stands.size()),    uint32_t(delays.size()), uint32_t(aparts.size()), columns};
}

ClassWalkView place_walk(const Bcmp& network, Arena& arena) {
  WalkTables tables = {Levels(network.customers).stride, uint32_t(network.owner.size())};
  for (uint32_t population = 0; population < network.customers.size(); ++population)
    tables.delays.push_back(add_delay_split(tables, network, population));

  std::vector<const BcmpStation*> stands;
  for (const BcmpStation& station : network.stations) {
    if (station.is_stand()) {
      const auto first_taker = uint32_t(tables.takers.size());
      for (const Demand& demand : station.closed)
        tables.takers.push_back({tables.stride[demand.population], add_demand_split(tables, demand)});
      if (station.has_open()) tables.takers.push_back({0, add_demand_split(tables, station.open)});
      const auto first_layer = uint32_t(tables.layers.size());
      tables.layers.resize(first_layer + station.layers());
      tables.stands.push_back({first_layer, uint32_t(tables.layers.size() - 1), first_taker,
                               uint32_t(tables.takers.size() - first_taker)});
      stands.push_back(&station);
    } else if (station.has_open()) {
      const std::vector<uint64_t> survival = open_survival(station);
      tables.aparts.push_back(
          {arena.place(survival), uint32_t(survival.size()), add_demand_split(tables, station.open)});
    }
  }

  Constants constants = delay_constants(network);
  for (size_t stand = stands.size(); stand-- > 0;)
    add_stand(network, *stands[stand], constants, {}, [&](Length layer, const std::vector<uint64_t>& odds) {
      tables.layers[tables.stands[stand].first_layer + layer] = arena.place(odds);
    });
  return tables.place(arena);
}

double walk_bytes(const Bcmp& network) {
  double a_level = 3 * sizeof(Scaled) + double(network.customers.size() + 1) * sizeof(uint64_t);
  double apart = 0;
  double longest = 0;
  for (const BcmpStation& station : network.stations) {
    if (station.is_stand()) {
      a_level += double(station.layers()) * double(station.closed.size() + size_t(station.has_open())) *
                 sizeof(uint64_t);
    } else {
      apart += station.open_reach(0, unseen_chance);
      longest = std::max(longest, station.open_reach(0, unseen_chance));
    }
  }
  return a_level * network.levels() + apart * sizeof(uint64_t) + longest * 3 * sizeof(Scaled);
}

}  // namespace exactq
