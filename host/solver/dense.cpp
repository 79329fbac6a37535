#include "host/solver/dense.hpp"

#include <Eigen/LU>

namespace exactq {

std::vector<double> solve_dense(const std::vector<double>& matrix, const std::vector<double>& right) {
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const auto size = Eigen::Index(right.size());
  const Eigen::FullPivLU<Matrix> factors(Matrix(Eigen::Map<const Matrix>(matrix.data(), size, size)));
  const Eigen::VectorXd found =
      factors.solve(Eigen::VectorXd(Eigen::Map<const Eigen::VectorXd>(right.data(), size)));
  return {found.data(), found.data() + size};
}

}  // namespace exactq
