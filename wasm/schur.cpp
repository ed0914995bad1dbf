// The real Schur form of a general matrix, by Eigen, after the balancing that Eigen leaves to its caller.
#include "eigen-schur.h"

#include "dense.h"

namespace nsdp {
namespace {

// Two or three sweeps per eigenvalue are usual; defective eigenvalues take tens.
constexpr int MOST_SWEEPS = 300;

// The scales of a reducible matrix could drift apart without end.
constexpr double LARGEST_SCALE = 0x1p100;

// A ← D⁻¹AD with powers of 2. Counting the diagonal in the norms keeps nearly triangular matrices as they are.
void balance(const View& a, double* scales) {
  int n = a.rows;
  for (int i = 0; i < n; i++) scales[i] = 1;
  for (bool changed = true; changed;) {
    changed = false;
    for (int i = 0; i < n; i++) {
      double row = 0, column = 0, factor = 1;
      for (int j = 0; j < n; j++) row += fabs(a(i, j)), column += fabs(a(j, i));
      if (!(row > 0 && column > 0 && row + column < INFINITY)) continue;
      while (column * factor * 3 < row / factor) factor *= 2;
      while (row / factor * 3 < column * factor) factor /= 2;
      if (factor == 1 || scales[i] * factor > LARGEST_SCALE || scales[i] * factor < 1 / LARGEST_SCALE) continue;
      for (int j = 0; j < n; j++) a(i, j) /= factor, a(j, i) *= factor;
      scales[i] *= factor;
      changed = true;
    }
  }
}

// Eigen's matrixQ() would bring its blocked reflections into the module, which only large orders gain from.
Eigen::MatrixXd basisOf(const Eigen::HessenbergDecomposition<Eigen::MatrixXd>& hessenberg) {
  const Eigen::MatrixXd& reflections = hessenberg.packedMatrix();
  int order = reflections.rows();
  Eigen::MatrixXd basis = Eigen::MatrixXd::Identity(order, order);
  Temporary<double> work(order);
  for (int k = order - 2, size = 1; k >= 0; k--, size++) {
    basis.bottomRightCorner(size, size).applyHouseholderOnTheLeft(reflections.col(k).tail(size - 1),
                                                                  hessenberg.householderCoefficients()[k], work);
  }
  return basis;
}

// A ← T = ZAZᵀ, with Z in `basis` unless that is null.
bool reduce(int order, double* a, double* basis) {
  Eigen::Map<RowMatrix> matrix(a, order, order);
  Eigen::HessenbergDecomposition<Eigen::MatrixXd> hessenberg(matrix);
  Eigen::RealSchur<Eigen::MatrixXd> schur(order);
  schur.setMaxIterations(MOST_SWEEPS * order);
  schur.computeFromHessenberg(hessenberg.matrixH(), basis ? basisOf(hessenberg) : Eigen::MatrixXd(), basis != nullptr);
  if (schur.info() != Eigen::Success) return false;
  matrix = schur.matrixT();
  if (basis) copy(order * order, basis, schur.matrixU().data());
  return true;
}

// As pairs of a real and an imaginary part. A block of order 2 has a complex pair.
void readEigenvalues(const View& t, double* values) {
  for (int i = 0; i < t.rows; i++, values += 2) {
    values[0] = t(i, i), values[1] = 0;
    if (i + 1 == t.rows || t(i + 1, i) == 0) continue;
    double half = (t(i, i) - t(i + 1, i + 1)) / 2, coupling = t(i, i + 1) * t(i + 1, i);
    values[0] = values[2] = (t(i, i) + t(i + 1, i + 1)) / 2;
    values[1] = sqrt(fabs(half * half + coupling)), values[3] = -values[1];
    i++, values += 2;
  }
}

}  // namespace
}  // namespace nsdp

using namespace nsdp;

KERNEL bool schurForm(double* a, int order, double* values, double* scales, double* basis) {
  if (isnan(largestMagnitude(order * order, a))) return false;
  balance(square(a, order), scales);
  int exponent;
  frexp(largestMagnitude(order * order, a), &exponent);
  scale(order * order, a, ldexp(1, -exponent));
  if (order > 0 && !reduce(order, a, basis)) return false;
  readEigenvalues(square(a, order), values);
  scale(order * order, a, ldexp(1, exponent));
  scale(2 * order, values, ldexp(1, exponent));
  return !isnan(largestMagnitude(2 * order, values));
}
