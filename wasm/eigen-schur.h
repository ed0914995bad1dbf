// Eigen's RealSchur, with its choice of shifts and its innermost loops specialized.
#pragma once

#include "eigen.h"
#include <Eigen/Eigenvalues>

#include "kernel.h"

namespace Eigen {

// Eigen tries just two exceptional shifts for an eigenvalue, and on some Hamiltonian matrices cycles after them.
// This takes Wilkinson's at every tenth sweep, as LAPACK does.
template <>
inline void RealSchur<MatrixXd>::computeShift(Index last, Index sweeps, double&, Vector3s& shift) {
  const MatrixXd& t = m_matT;
  if (sweeps == 0 || sweeps % 10 != 0) {
    shift = {t(last, last), t(last - 1, last - 1), t(last, last - 1) * t(last - 1, last)};
    return;
  }
  double size = fabs(t(last, last - 1)) + fabs(t(last - 1, last - 2)), centre = t(last, last) + 0.75 * size;
  shift = {centre, centre, -0.4375 * size * size};
}

// Eigen applies each reflection of a sweep in three passes over the matrix. These two take one.
template <>
template <>
inline HOT_LOOP void MatrixBase<Block<MatrixXd>>::applyHouseholderOnTheLeft(const Vector2d& tail, const double& factor,
                                                                            double*) {
  double tau = factor, v1 = tail[0], v2 = tail[1], *x = derived().data();
  for (Index count = cols(), stride = outerStride(); count > 0; count--, x += stride) {
    double sum = tau * (x[0] + v1 * x[1] + v2 * x[2]);
    x[0] -= sum, x[1] -= sum * v1, x[2] -= sum * v2;
  }
}

template <>
template <>
inline HOT_LOOP void MatrixBase<Block<MatrixXd>>::applyHouseholderOnTheRight(const Vector2d& tail, const double& factor,
                                                                             double*) {
  double tau = factor, v1 = tail[0], v2 = tail[1];
  auto reflect = [=](auto& x0, auto& x1, auto& x2) {
    auto sum = tau * (x0 + v1 * x1 + v2 * x2);
    x0 -= sum, x1 -= sum * v1, x2 -= sum * v2;
  };
  double *first = derived().data(), *second = first + outerStride(), *third = second + outerStride();
  Index i = 0, count = rows();
  for (; i + 2 <= count; i += 2) {
    nsdp::Pair x0 = nsdp::pairAt(first + i), x1 = nsdp::pairAt(second + i), x2 = nsdp::pairAt(third + i);
    reflect(x0, x1, x2);
    nsdp::pairAt(first + i) = x0, nsdp::pairAt(second + i) = x1, nsdp::pairAt(third + i) = x2;
  }
  if (i < count) reflect(first[i], second[i], third[i]);
}

}  // namespace Eigen
