#include "host/model/provenance.hpp"

#include <algorithm>
#include <limits>
#include <set>

#include "host/model/rules.hpp"

namespace exactq {
namespace {

/// The most whole customers who can be at the queue of that name; without one, all the closed customers.
double most_customers(const Model& model, const std::string& name) {
  const auto queue = std::ranges::find(model.queues, name, &Queue::name);
  const bool is_everywhere = queue == model.queues.end();
  const std::vector<int> groups = class_groups(model);
  std::set<int> visiting;
  double most = 0;
  for (int c = 0; !is_everywhere && c < class_count(model); ++c) {
    if (queue->service[c].routes.empty()) continue;
    visiting.insert(groups[c]);
    if (is_open(model, c)) most = std::numeric_limits<double>::infinity();
  }
  for (int c = 0; c < class_count(model); ++c) {
    if (!is_open(model, c) && (is_everywhere || visiting.contains(groups[c]))) most += customers_of(model, c);
  }
  if (is_everywhere) return most;
  const auto index = static_cast<int>(queue - model.queues.begin());
  for (const Region& region : model.regions) {
    if (std::ranges::count(region.queues, index) > 0) most = std::min<double>(most, region.capacity);
  }
  return std::min<double>(most, most_present(model, index));
}

}  // namespace

std::vector<double> arrival_factors(const Model& model) {
  std::vector<double> factors(class_count(model), model.provenance.arrival_scale);
  for (std::size_t c = 0; c < std::min(factors.size(), model.provenance.class_scales.size()); ++c)
    factors[c] *= model.provenance.class_scales[c];
  return factors;
}

void multiply_arrivals(Model& model, const std::vector<double>& factors) {
  for (Queue& queue : model.queues) {
    queue.arrivals *= factors[0];
    for (std::size_t c = 0; c < factors.size(); ++c) queue.service[c].arrivals *= factors[c];
  }
  for (Router& router : model.routers) {
    router.arrivals *= factors[0];
    for (std::size_t c = 0; c < router.class_arrivals.size(); ++c) router.class_arrivals[c] *= factors[c];
  }
  for (Source& source : model.sources) {
    const auto scale = [&](std::vector<std::vector<double>>& rows) {
      for (std::vector<double>& row : rows) {
        for (double& rate : row) rate *= factors[source.class_index];
      }
    };
    source.service.rate *= factors[source.class_index];
    if (source.service.phases) scale(source.service.phases->rates);
    if (source.modulation) {
      scale(source.modulation->silent);
      scale(source.modulation->arriving);
    }
  }
}

void review_import_limits(Model& model) {
  for (const ImportLimit& limit : model.provenance.limits) std::erase(model.caveats, limit.caveat);
  for (const ImportLimit& limit : model.provenance.limits) {
    if (most_customers(model, limit.queue) > limit.customers) model.caveats.push_back(limit.caveat);
  }
}

Model with_time_caveats(Model model) {
  for (const std::string& caveat : model.provenance.time_caveats) {
    if (std::ranges::count(model.caveats, caveat) == 0) model.caveats.push_back(caveat);
  }
  return model;
}

}  // namespace exactq
