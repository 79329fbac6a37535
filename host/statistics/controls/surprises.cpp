#include "host/statistics/controls/surprises.hpp"

#include <algorithm>
#include <cmath>

#include "host/chain/general/general_chain.hpp"

namespace exactq {
namespace {

/// By column: about the most that can come and go in a unit of time.
std::vector<double> traffic_of(const Chain& chain) {
  std::vector<double> rates(chain.columns() + 1);
  if (!chain.general) {
    for (const auto& [event, servers, rate] : chain.table.transitions) {
      for (const uint32_t column : {event.from, event.to}) rates[column] += rate * servers;
      for (const Move& move : std::span(chain.table.moves).subspan(event.first_move, event.move_count))
        for (const uint32_t column : {move.from, move.to}) rates[column] += rate * servers;
    }
    return rates;
  }
  const GeneralChain& tables = *chain.general;
  rates.resize(tables.columns);
  for (const general::Prospect& prospect : tables.prospects) {
    if (prospect.outcome < general::ends) continue;
    const general::Ending& end = tables.endings[prospect.outcome - general::ends];
    const double rate = prospect.rate * (end.station == nobody ? 1 : tables.stations[end.station].servers);
    if (end.station != nobody) rates[end.column] += rate;
    if (const general::Destination& to = tables.destinations[end.destination];
        to.stop == general::Stop::queue)
      rates[to.place] += rate;
  }
  return rates;
}

/// Whether its rules are the same at all lengths above 1, so that only long excursions can be missed.
bool has_no_limits(const Chain& chain) {
  return !chain.has(Feature::closed) && chain.model.regions.empty() && chain.model.routers.empty() &&
         !chain.has(ModelFeature::speed) && !chain.has(ModelFeature::start_speed) &&
         std::ranges::all_of(chain.model.queues, [](const Queue& queue) {
           return queue.capacity == unlimited && (queue.servers == 1 || queue.servers == unlimited);
         });
}

// Of such an excursion: about what a fit leaves unexplained.
constexpr double unexplained = 0.125;

}  // namespace

Surprises::Surprises(const Chain& chain, const ControlChoices& choices, std::span<const Moments> seen,
                     double memory)
    : choices_(choices), memory_(memory), share_(has_no_limits(chain) ? unexplained : 1) {
  const double total_rate = chain.general ? chain.general->total_rate : chain.table.total_rate();
  const std::vector<double> traffic = traffic_of(chain);
  for (size_t index = 0; index < seen.size(); ++index) {
    const auto [word, value] = choices.coordinates[index];
    const double longest = value != nobody ? 1
                           : chain.general ? chain.general->longest[word]
                                           : chain.longest(word);
    const double mean = means_.emplace_back(seen[index].mean());
    reaches_.push_back(std::max(mean, std::min(longest, 3 * seen[index].greatest() + 4) - mean));
    const double rate =
        value == nobody && traffic[word] > 0 ? std::min(traffic[word], total_rate) : total_rate;
    // One observation may fall on it, and a visit comes back about as often as the length spreads.
    pushes_.push_back(rate + (1 + std::sqrt(seen[index].variance())) * total_rate / choices.spacing);
  }
}

double Surprises::of(std::span<const double> coefficients, double size) const {
  std::vector<double> slopes(coefficients.begin(), coefficients.begin() + std::ssize(means_));
  std::vector<double> rises(means_.size());
  for (size_t index = 0; index < choices_.products.size(); ++index) {
    const auto [first, second] = choices_.products[index];
    const double coefficient = coefficients[means_.size() + index];
    for (const auto& [own, other] : {std::pair(first, second), {second, first}}) {
      slopes[own] += coefficient * means_[other];
      rises[own] = std::max(rises[own], std::abs(coefficient) * reaches_[other] * (own == other ? 2 : 1));
    }
  }
  double most = 0;
  for (size_t index = 0; index < means_.size(); ++index)
    most = std::max(most, (std::abs(slopes[index]) + rises[index]) * pushes_[index]);
  return share_ * (most + size * (1 + memory_ / choices_.spacing));
}

}  // namespace exactq
