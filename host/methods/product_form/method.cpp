// Where the steady state has a formula, samples are drawn straight from it.
#include "host/methods/method.hpp"

#include <fmt/core.h>

#include "host/methods/product_form/conditions.hpp"
#include "host/methods/product_form/forms.hpp"
#include "host/methods/product_form/walk_drawer.hpp"

namespace exactq::methods::product_form {
namespace {

// Fixed, not the machine's: which samples `auto` gives must follow from the model alone.
constexpr double automatic_table_bytes = 1e9;

double table_bytes(const Chain& chain) {
  if (!chain.basic) return walk_bytes(Bcmp(chain.model));
  if (chain.has(Feature::open)) return marginals_bytes(chain);
  return chain.has(Feature::classes) ? class_walk_bytes(chain) : convolution_bytes(chain);
}

std::string general_obstacle(const Chain& chain) {
  if (std::string found = product_form_obstacle(chain.model); !found.empty() || !chain.has(Feature::open))
    return found;
  const uint32_t queue = Bcmp(chain.model).overcrowded_queue();
  return queue == nobody
             ? ""
             : fmt::format("queue \"{}\" holds too many customers", chain.model.queues[queue].name);
}

std::string obstacle(const Chain& chain) {
  if (!chain.basic) return general_obstacle(chain);
  // Some such basic networks have a product form, but a seed gives them the samples of another method.
  for (const Feature feature : {Feature::losses, Feature::priority})
    if (chain.has(feature)) return chain.features.at(feature);
  if (chain.has(Feature::open) || chain.has(Feature::classes) || !capacity_binds(chain) ||
      reversible_log_demands(chain.model))
    return "";
  return "a queue can be full and the routing is not reversible";
}

Merit merit(const Chain& chain) {
  const bool affordable =
      (chain.basic && chain.has(Feature::open)) || table_bytes(chain) <= automatic_table_bytes;
  return {affordable ? Merit::without_coupling : Merit::last_resort, "the steady state has a product form"};
}

Footprint footprint(const Chain& chain, LaneShape /*shape*/) {
  return {table_bytes(chain), state_bytes(chain)};
}

CpuSampler place_on_cpu(const Task& task, const ChainView& /*view*/, Arena& arena) {
  return with_product_form(*task.chain, arena, [&]<class Law>(const Law& law) {
    if constexpr (std::is_same_v<Law, ClassWalkView>) {
      return walk_on_cpu(task, law);
    } else {
      return draw_on_cpu(task, law);
    }
  });
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "product-form",
          .family = "product-form",
          .accepts =
              paced_features |
              FeatureSet{open, closed, classes, several_servers, unlimited_queues, losses, blocking, priority,
                         sharing, disorder} |
              features_of({ModelFeature::phases, ModelFeature::distribution, ModelFeature::instant,
                           ModelFeature::service_order, ModelFeature::random_order, ModelFeature::waiting,
                           ModelFeature::open_classes, ModelFeature::class_switching,
                           ModelFeature::class_servers, ModelFeature::class_capacity, ModelFeature::caveats}),
          .obstacle = obstacle,
          .merit = merit,
          .footprint = footprint,
          .place_on_cpu = place_on_cpu,
          .needs_only_means = true};
}

}  // namespace exactq::methods::product_form
