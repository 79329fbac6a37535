// Queries about the times of customers.
#pragma once

#include <optional>
#include <vector>

#include <exactq/estimate.hpp>

#include "host/sampling/survey_plan.hpp"

namespace exactq {

/// See general::Subject.
struct TimeSubject {
  general::Span span;
  uint32_t queue = nobody;
  uint32_t class_index = nobody;

  bool operator==(const TimeSubject&) const = default;
};

struct TimeQuestion {
  enum class Asks { late, in_time, quantile, mean };

  TimeSubject subject;
  Asks asks;
  double number = 0;  ///< The time; or the share of a quantile.
  /// The answer, where the model or the question alone gives it.
  std::optional<double> known = {};
};

/// Whether any of them calls `wait` or `response`. It refuses nothing.
bool asks_for_times(const std::vector<Query>& queries);

/// Nothing if the query is not about times. Throws InputError if it is a bad one.
std::optional<TimeQuestion> time_question(const Query& query, const Model& model);

/// With only its subject filled in, for a chain of so many places.
SurveyPlan survey_of(const TimeSubject& subject, const Model& model, uint32_t places);

}  // namespace exactq
