#include "host/methods/product_form/averages.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/product_form/constants.hpp"

namespace exactq {
namespace {

/// How far to follow the tail of a station's open customers: to the end of a double's range if that is cheap.
double floor_of(const BcmpStation& station) {
  constexpr double deep = 1e-300;
  return (station.most_closed + 1.0) * station.open_reach(station.most_closed, deep) < 1e7 ? deep
                                                                                           : unseen_chance;
}

/// Weighted sums over the customers of one demand.
struct Sums {
  Scaled present;
  Scaled busy;
  Scaled surplus;

  void add(Scaled customers, double all, double servers) {
    present += customers;
    busy += all <= servers ? customers : customers * (servers / all);
    if (all > servers) surplus += customers * ((all - servers) / all);
  }
};

class Averager {
 public:
  Averager(const Bcmp& network, const Heartbeat& heartbeat)
      : network_(network),
        heartbeat_(heartbeat),
        result_{std::vector<ColumnAverages>(network.owner.size()),
                std::vector<std::vector<double>>(network.stations.size())} {}

  BcmpAverages run(const std::vector<bool>& needs_law) {
    write_visit_rates();
    std::vector<uint32_t> stands;
    for (uint32_t queue = 0; queue < network_.stations.size(); ++queue) {
      const BcmpStation& station = network_.stations[queue];
      if (station.is_stand()) {
        stands.push_back(queue);
      } else if (station.is_delay && !needs_law[queue]) {
        write_delay(station);
      } else {
        write_station(queue, station.closed.empty() ? Constants{1}
                                                    : constants_without(network_, {&queue, 1}, heartbeat_));
      }
    }
    if (!stands.empty()) write_stands(stands, delay_constants(network_));
    return std::move(result_);
  }

 private:
  void write_visit_rates() {
    const Constants all = constants_without(network_, {}, heartbeat_);
    for (const uint32_t stride : std::span(levels_.stride).first(network_.customers.size()))
      cycle_rates_.push_back(all[all.size() - 1 - stride] / all.back());
    for (uint32_t column = 0; column < network_.owner.size(); ++column)
      result_.columns[column].served = (network_.visits[column] * rate_of(network_.owner[column])).value();
  }

  /// What turns a population's relative visits into rates.
  [[nodiscard]] Scaled rate_of(uint32_t owner) const {
    return owner < cycle_rates_.size() ? cycle_rates_[owner] : 1;
  }

  void write_delay(const BcmpStation& station) {
    const auto write = [&](const Demand& demand) {
      const Scaled present = demand.total * rate_of(demand.population) / station.pace(1);
      write_demand(demand, {present, present, 0}, 1);
    };
    std::ranges::for_each(station.closed, write);
    write(station.open);
  }

  /// Each stand needs the constants of all the others. Halving finds them in K log K additions of a stand.
  void write_stands(std::span<const uint32_t> queues, Constants others) {
    if (queues.size() == 1) return write_station(queues[0], others);
    const std::span<const uint32_t> first = queues.first(queues.size() / 2);
    const std::span<const uint32_t> second = queues.subspan(first.size());
    write_stands(first, with_stands(others, second));
    write_stands(second, with_stands(std::move(others), first));
  }

  [[nodiscard]] Constants with_stands(Constants constants, std::span<const uint32_t> queues) const {
    for (const uint32_t queue : queues) add_stand(network_, network_.stations[queue], constants, heartbeat_);
    return constants;
  }

  /// [closed customers present][0 for their weight, or 1 + a demand for that times its customers], but for
  /// the station's paces.
  [[nodiscard]] std::vector<std::vector<Scaled>> closed_weights(const BcmpStation& station,
                                                                const Constants& others) const {
    std::vector<std::vector<Scaled>> sums(station.most_closed + 1,
                                          std::vector<Scaled>(station.closed.size() + 1));
    sums[0][0] = others.back();
    Levels levels = levels_;
    Constants orders(others.size());  // The product of the demands, summed over the orders of the customers.
    orders[0] = 1;
    for (uint32_t level = 1; level < orders.size(); ++level) {
      levels.next();
      Length present = 0;
      for (const Demand& demand : station.closed) {
        present += levels.counts[demand.population];
        if (levels.counts[demand.population] > 0)
          orders[level] += demand.total * orders[level - levels.stride[demand.population]];
      }
      const Scaled weight = orders[level] * others[others.size() - 1 - level];
      sums[present][0] += weight;
      for (size_t next = 0; next < station.closed.size(); ++next)
        sums[present][next + 1] += weight * levels.counts[station.closed[next].population];
    }
    return sums;
  }

  void write_station(uint32_t queue, const Constants& others) {
    const BcmpStation& station = network_.stations[queue];
    const std::vector<std::vector<Scaled>> closed = closed_weights(station, others);
    const double floor = floor_of(station);
    std::vector<Sums> sums(station.closed.size());
    Sums open;
    std::vector<Scaled> law;
    Scaled total;
    Scaled paces = 1;
    for (Length present = 0; present < closed.size(); paces *= station.pace(++present)) {
      if (heartbeat_ && present % 64 == 0) heartbeat_();
      const std::vector<Scaled> weights = station.open_weights(present, floor);
      law.resize(std::max(law.size(), present + weights.size()));
      for (size_t count = 0; count < weights.size(); ++count) {
        const auto all = double(present + count);
        const Scaled factor = weights[count] / paces;
        const Scaled weight = closed[present][0] * factor;
        law[present + count] += weight;
        total += weight;
        open.add(weight * double(count), all, station.servers);
        for (size_t next = 0; next < sums.size(); ++next)
          sums[next].add(closed[present][next + 1] * factor, all, station.servers);
      }
    }
    for (size_t next = 0; next < sums.size(); ++next) write_demand(station.closed[next], sums[next], total);
    write_demand(station.open, open, total);
    for (const Scaled weight : law) result_.laws[queue].push_back((weight / total).value());
    if (station.impatience > 0 || station.capacity != no_limit) write_unserved(station, result_.laws[queue]);
  }

  void write_demand(const Demand& demand, const Sums& sums, Scaled total) {
    for (size_t next = 0; next < demand.columns.size(); ++next) {
      ColumnAverages& column = result_.columns[demand.columns[next]];
      const Scaled part = demand.parts[next] / total;
      column.length = (sums.present * part).value();
      column.busy = (sums.busy * part).value();
      column.surplus = (sums.surplus * part).value();
    }
  }

  /// Shares out those who come to a station of open customers, by how they leave.
  void write_unserved(const BcmpStation& station, const std::vector<double>& law) {
    double work = 0;
    double surplus = 0;
    for (size_t present = 0; present < law.size(); ++present) {
      work += law[present] * station.work(double(present));
      if (present > station.servers) surplus += law[present] * double(present - station.servers);
    }
    const double load = station.open.total.value();
    for (const uint32_t index : station.open.columns) {
      ColumnAverages& column = result_.columns[index];
      if (station.capacity < law.size()) column.lost = column.served * law[station.capacity];
      column.abandoned = column.served * surplus * station.impatience / load;
      column.served *= work / load;
    }
  }

  const Bcmp& network_;
  const Heartbeat& heartbeat_;
  const Levels levels_{network_.customers};
  std::vector<Scaled> cycle_rates_;
  BcmpAverages result_;
};

}  // namespace

BcmpAverages average(const Bcmp& network, const std::vector<bool>& needs_law, const Heartbeat& heartbeat) {
  return Averager(network, heartbeat).run(needs_law);
}

double averaging_bytes(const Bcmp& network) {
  double lengths = 0;
  double longest = 0;
  for (const BcmpStation& station : network.stations) {
    const double reach = station.most_closed + station.open_reach(station.most_closed, floor_of(station));
    lengths += reach;
    longest = std::max(longest, reach);
  }
  return (std::log2(network.stations.size()) + 5) * network.levels() * sizeof(Scaled) +
         2 * lengths * sizeof(double) + longest * 8 * sizeof(Scaled);
}

double averaging_work(const Bcmp& network) {
  double work = 0;
  for (const BcmpStation& station : network.stations) {
    const auto takers = double(station.closed.size() + 1);
    work +=
        4 * takers * (station.most_closed + 1.0) * station.open_reach(station.most_closed, floor_of(station));
    if (station.is_stand())
      work += (std::log2(network.stations.size()) + 3) * station.layers() * takers * network.levels();
  }
  return work;
}

}  // namespace exactq
