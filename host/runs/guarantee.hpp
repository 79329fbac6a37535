// What an answer rests on. Anything biased runs only when asked for, and says so.
#pragma once

#include "host/jobs/recipe.hpp"

namespace exactq {

/// One for each named distribution that a phase-type law stands for, unless only the means matter.
std::vector<std::string> stand_in_caveats(const Chain& chain);

/// Throws InputError if there are any, and the options do not allow them.
void require_consent(const Chain& chain, const RunOptions& options);

/// The lag or the warm-up that the options give for the method. Throws InputError if they give the other.
std::optional<uint64_t> asked_lead(Method method, const RunOptions& options);

RunInfo with_lead(RunInfo info, const std::optional<Approach>& approach);

/// Settles the guarantee of an estimate whose figures and run are filled in.
void state_guarantee(Estimate& estimate, const Chain& chain, const std::optional<Approach>& approach);

}  // namespace exactq
