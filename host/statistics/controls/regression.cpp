#include "host/statistics/controls/regression.hpp"

#include <cmath>

namespace exactq {
namespace {

// Of a predictor's own variance: what is added to it, so that one that the others explain gets no great
// weight.
constexpr double ridge = 1e-9;
// A predictor that varies by less than this share of the most varied one holds only rounding errors.
constexpr double least_spread = 1e-11;

void subtract_multiple(double* __restrict row, const double* __restrict other, double factor, size_t size) {
  for (size_t entry = 0; entry < size; ++entry) row[entry] -= factor * other[entry];
}

void centre(std::vector<double>& table, size_t width) {
  std::vector<double> means(width);
  const size_t rows = table.size() / width;
  for (size_t row = 0; row < rows; ++row)
    subtract_multiple(means.data(), &table[row * width], -1.0 / double(rows), width);
  for (size_t row = 0; row < rows; ++row) subtract_multiple(&table[row * width], means.data(), 1, width);
}

/// [predictor][column], from the diagonal on. Rows go four at a time, which spares the memory.
std::vector<double> cross_products(std::vector<double>& table, size_t predictors, size_t width,
                                   const Heartbeat& heartbeat) {
  table.resize((table.size() / width + 3) / 4 * 4 * width);
  std::vector<double> sums(predictors * width);
  for (size_t first = 0; first < table.size(); first += 4 * width) {
    if (first / width % 256 == 0) heartbeat();
    const double* __restrict a = &table[first];
    const double* __restrict b = a + width;
    const double* __restrict c = b + width;
    const double* __restrict d = c + width;
    for (size_t own = 0; own < predictors; ++own) {
      double* __restrict row = &sums[own * width];
      for (size_t other = own; other < width; ++other)
        row[other] += (a[own] * a[other] + b[own] * b[other]) + (c[own] * c[other] + d[own] * d[other]);
    }
  }
  return sums;
}

}  // namespace

std::vector<double> regress(std::vector<double> table, size_t predictors, size_t responses,
                            const Heartbeat& heartbeat) {
  const size_t width = predictors + responses;
  centre(table, width);
  std::vector<double> sums = cross_products(table, predictors, width, heartbeat);
  const auto at = [&](size_t row, size_t column) -> double& { return sums[row * width + column]; };
  double greatest = 0;
  for (size_t own = 0; own < predictors; ++own) greatest = std::fmax(greatest, at(own, own));
  for (size_t own = 0; own < predictors; ++own)
    at(own, own) =
        at(own, own) > least_spread * least_spread * greatest ? at(own, own) * (1 + ridge) : INFINITY;

  // Gaussian elimination, which needs no pivoting as the matrix is positive definite.
  for (size_t pivot = 0; pivot < predictors; ++pivot)
    for (size_t row = pivot + 1; row < predictors; ++row)
      subtract_multiple(&at(row, row), &at(pivot, row), at(pivot, row) / at(pivot, pivot), width - row);
  std::vector<double> coefficients(responses * predictors);
  for (size_t pivot = predictors; pivot-- > 0;) {
    for (size_t response = 0; response < responses; ++response)
      coefficients[response * predictors + pivot] = at(pivot, predictors + response) /= at(pivot, pivot);
    for (size_t row = 0; row < pivot; ++row)
      subtract_multiple(&at(row, predictors), &at(pivot, predictors), at(row, pivot), responses);
  }
  return coefficients;
}

}  // namespace exactq
