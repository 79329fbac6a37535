#pragma once

#include "host/statistics/approach.hpp"
#include "host/statistics/estimator.hpp"

namespace exactq {

struct EstimateRecipe {
  EstimateOptions asked;  ///< Only what is measured counts: the queries, window, rare and distributions.
  PilotChoices choices;
  uint64_t layout = 0;       ///< A fingerprint of the measurement that these gave.
  int format = newest_sums;  ///< Of the job.
};

/// All that fixes what each index yields, in a form that can be stored and sent.
struct Recipe {
  std::string model;  ///< As TOML.
  Method method = Method::automatic;
  uint64_t seed = 0;
  std::optional<EstimateRecipe> estimate;
  /// Of a method that is not exact. Without an estimate, its samples are signed.
  std::optional<Approach> approach = {};
};

/// Whether a run needs general tables, even of a basic model.
GeneralTables tables_for(Method method, const EstimateOptions* asked);
/// The chain that the recipe is for, given its model.
std::shared_ptr<const Chain> chain_for(const Recipe& recipe, const Model& model, uint64_t max_memory);

uint64_t layout_of(const Estimator& estimator, int format);

/// An estimator that measures as the recipe's did. Throws InputError if this release's would not.
Estimator estimator_of(const Chain& chain, const EstimateRecipe& recipe, double confidence = 0.95,
                       bool reads_controls = true);

/// What makes `other` yield something else than `kept`, as in "seed 2, not 1"; empty if nothing does.
/// Pilots' choices are left out.
std::string difference(const Recipe& kept, const Recipe& other);

}  // namespace exactq
