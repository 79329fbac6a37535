// Where the steady state has a formula, samples are drawn straight from it.
#include "host/methods/method.hpp"
#include "host/methods/product_form/forms.hpp"

namespace exactq::methods::product_form {
namespace {

// Fixed, not the machine's: which samples `auto` gives must follow from the model alone.
constexpr double automatic_table_bytes = 1e9;

double table_bytes(const Chain& chain) {
  if (chain.has(Feature::open)) return marginals_bytes(chain);
  return chain.has(Feature::classes) ? class_walk_bytes(chain) : convolution_bytes(chain);
}

std::string obstacle(const Chain& chain) {
  if (chain.has(Feature::open) || chain.has(Feature::classes) || !capacity_binds(chain) ||
      reversible_log_demands(chain.model))
    return "";
  return "a queue can be full and the routing is not reversible";
}

Merit merit(const Chain& chain) {
  const bool affordable = chain.has(Feature::open) || table_bytes(chain) <= automatic_table_bytes;
  return {affordable ? Merit::without_coupling : Merit::last_resort, "the steady state has a product form"};
}

Footprint footprint(const Chain& chain, LaneShape /*shape*/) {
  return {table_bytes(chain), state_bytes(chain)};
}

CpuSampler place_on_cpu(const Task& task, const ChainView& /*view*/, Arena& arena) {
  return with_product_form(*task.chain, arena, [&](const auto& law) { return draw_on_cpu(task, law); });
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "product-form",
          .family = "product-form",
          .accepts = {open, closed, classes, several_servers, unlimited_queues, blocking, sharing},
          .obstacle = obstacle,
          .merit = merit,
          .footprint = footprint,
          .place_on_cpu = place_on_cpu,
          .needs_only_means = true};
}

}  // namespace exactq::methods::product_form
