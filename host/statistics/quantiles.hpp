// Two-sided quantiles at a confidence such as 0.95.
#pragma once

namespace exactq {

double student_quantile(double confidence, double degrees_of_freedom);

/// The ends of the Clopper–Pearson interval. `successes` need not be whole.
double binomial_low(double confidence, double successes, double trials);
double binomial_high(double confidence, double successes, double trials);

}  // namespace exactq
