#pragma once

#include <string>
#include <vector>

#include "exactq/model.hpp"

/// What a model owes to the way in which it was read.
namespace exactq {

/// By class: the product of the `arrival_scale`s that are in its rates.
std::vector<double> arrival_factors(const Model& model);
void multiply_arrivals(Model& model, const std::vector<double>& factors);

/// Gives a valid model the caveat of each limit of its import that it exceeds, and of no other.
void review_import_limits(Model& model);

/// The model, with the caveats that bind once the times of its customers are asked for.
Model with_time_caveats(Model model);

/// A valid model as if it had been read with these settings too. The lines in its messages are those of
/// `to_toml`. Throws InputError.
Model reread(const Model& model, const std::vector<std::string>& settings);

}  // namespace exactq
