#include "host/statistics/quantiles.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>

namespace exactq {
namespace {

using Doubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

}  // namespace

double student_quantile(double confidence, double degrees_of_freedom) {
  return quantile(complement(boost::math::students_t_distribution<double, Doubles>(degrees_of_freedom),
                             (1 - confidence) / 2));
}

double binomial_low(double confidence, double successes, double trials) {
  return successes <= 0
             ? 0
             : boost::math::ibeta_inv(successes, trials - successes + 1, (1 - confidence) / 2, Doubles());
}

double binomial_high(double confidence, double successes, double trials) {
  return successes >= trials
             ? 1
             : boost::math::ibetac_inv(successes + 1, trials - successes, (1 - confidence) / 2, Doubles());
}

}  // namespace exactq
