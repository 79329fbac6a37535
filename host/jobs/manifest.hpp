// A job's manifest. docs/jobs.md describes its formats.
#pragma once

#include "host/jobs/recipe.hpp"

namespace exactq {

struct Manifest {
  Recipe recipe;
  /// From the job's first index, as many as it was ever asked to reach; none if other budgets end it.
  Range planned;
  /// Seeds the records' checksums, so that another job's records never pass for this one's.
  uint64_t key = 0;
};

std::string manifest_text(const Manifest& manifest);

/// Throws InputError, naming `source`, if the text is damaged, foreign or from a later format.
Manifest parse_manifest(std::string_view text, const std::string& source);

}  // namespace exactq
