// PA = LU with partial pivoting, by Eigen. L has the unit diagonal, which is not stored.
#include "eigen.h"
#include <Eigen/LU>

#include "dense.h"

using namespace nsdp;
using Permutation = Eigen::PermutationMatrix<Eigen::Dynamic>;

// Row i of A is row permutation[i] of PA. Returns the determinant of P, or 0 if A is singular or not finite.
KERNEL int denseLu(double* a, int order, int* permutation) {
  if (order == 0) return 1;
  Eigen::Map<RowMatrix> matrix(a, order, order);
  Eigen::PartialPivLU<Eigen::Ref<RowMatrix>> inPlace(matrix);
  if ((matrix.diagonal().array() == 0).any() || isnan(largestMagnitude(order * order, a))) return 0;
  Eigen::Map<Eigen::VectorXi>(permutation, order) = inPlace.permutationP().indices();
  return inPlace.permutationP().determinant();
}

KERNEL void denseLuSolve(double* factors, int order, int* permutation, double* right, int columns,
                         bool transposed) {
  Eigen::Map<RowMatrix> lu(factors, order, order), b(right, order, columns);
  Eigen::Map<Permutation> p(permutation, order);
  if (transposed) {
    lu.transpose().triangularView<Eigen::Lower>().solveInPlace(b);
    lu.transpose().triangularView<Eigen::UnitUpper>().solveInPlace(b);
    b = p.transpose() * b;
  } else {
    b = p * b;
    lu.triangularView<Eigen::UnitLower>().solveInPlace(b);
    lu.triangularView<Eigen::Upper>().solveInPlace(b);
  }
}
