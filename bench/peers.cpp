// What the kernels are measured against. The benchmark builds this with them; the package does not hold it.
#define STOCK_EIGEN
// The kernels hold the same templates under other settings, and the linker must not merge the two.
#define Eigen StockEigen
#include "eigen.h"
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "kernel.h"

using namespace nsdp;

// 48 operations a step on sums that never leave the registers, and enough of them to hide all latency.
KERNEL double arithmeticPeak(int steps, double factor, double term) {
  Pair sums[12], total = {};
  for (int k = 0; k < 12; k++) sums[k] = Pair{term + k, term - k};
  for (int step = 0; step < steps; step++) {
    for (Pair& sum : sums) sum = sum * factor + term;
  }
  for (Pair sum : sums) total += sum;
  return total[0] + total[1];
}

// 40 operations a step: the inner loop of a product with nothing around it, on data in the first-level cache.
// 5×4 is the largest tile that V8 keeps in the registers of x86-64.
static HOT_LOOP void addTile(double* tile, int steps, const double* left, const double* right) {
  Pair sums[5][2] = {};
#pragma clang loop unroll(disable)
  for (const double* last = left + 5 * steps; left != last; left += 5, right += 4) {
    for (int i = 0; i < 5; i++) {
      for (int j = 0; j < 2; j++) sums[i][j] += left[i] * pairAt(right + 2 * j);
    }
  }
  for (int i = 0; i < 5; i++) {
    for (int j = 0; j < 2; j++) pairAt(tile + 4 * i + 2 * j) += sums[i][j];
  }
}

KERNEL void registerTile(double* tile, int rounds, int steps, const double* left, const double* right) {
  for (int round = 0; round < rounds; round++) addTile(tile, steps, left, right);
}

using Square = Eigen::Map<Eigen::MatrixXd>;

KERNEL void stockProduct(double* product, double* a, int order) {
  Square(product, order, order).noalias() = Square(a, order, order) * Square(a, order, order);
}

KERNEL bool stockCholesky(double* a, int order) {
  Square matrix(a, order, order);
  return Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(matrix).info() == Eigen::Success;
}

KERNEL void stockEigen(double* a, int order, double* values, bool withVectors) {
  Square matrix(a, order, order);
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      matrix, withVectors ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly);
  Eigen::Map<Eigen::VectorXd>(values, order) = solver.eigenvalues();
  if (withVectors) matrix = solver.eigenvectors();
}

KERNEL void stockGramEigen(std::complex<double>* a, int order, double* values) {
  Eigen::Map<Eigen::MatrixXcd> matrix(a, order, order);
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(matrix.adjoint() * matrix);
  Eigen::Map<Eigen::VectorXd>(values, order) = solver.eigenvalues();
  matrix = solver.eigenvectors();
}

KERNEL int stockLu(double* a, int order) {
  Square matrix(a, order, order);
  return Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXd>>(matrix).permutationP().determinant();
}

KERNEL void stockSchur(double* a, int order, double* basis) {
  Square matrix(a, order, order);
  Eigen::RealSchur<Eigen::MatrixXd> schur(matrix);
  matrix = schur.matrixT();
  Square(basis, order, order) = schur.matrixU();
}
