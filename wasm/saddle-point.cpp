// The dense part of an interior-point method's Newton system: [H Bᵀ; B −Θ], with H positive semidefinite and Θ
// diagonal, by the Cholesky factors of H and of Θ + BH⁻¹Bᵀ.
#include "dense.h"

namespace nsdp {

// As bindings/saddle-point.ts lays it out.
struct SaddlePoint {
  int size;
  // Sparse rows, of which some are added to H and some make up B.
  int rowCount;
  const int *starts, *indices;
  const double* values;
  // H or its factor L, BL⁻ᵀ, and the second factor.
  double *matrix, *border, *corner;
};

namespace {

// Rows with a larger share of nonzero entries are faster in a dense product, this many at a time.
constexpr double DENSE_SHARE = 0.25;
constexpr int BATCH = 128, SMALLEST_DENSE_ROW = 8;

HOT_LOOP void scatterRow(double* target, const SaddlePoint& system, int row, double factor) {
  memset(target, 0, system.size * sizeof(double));
  for (int k = system.starts[row]; k < system.starts[row + 1]; k++) {
    target[system.indices[k]] = factor * system.values[k];
  }
}

HOT_LOOP void addOuterProduct(const SaddlePoint& system, int row, double weight) {
  for (int k = system.starts[row]; k < system.starts[row + 1]; k++) {
    for (int l = system.starts[row]; l <= k; l++) {
      int i = system.indices[k], j = system.indices[l];
      system.matrix[max(i, j) * system.size + min(i, j)] += weight * system.values[k] * system.values[l];
    }
  }
}

void enlargeDiagonal(const View& a, double shift) {
  for (int i = 0; i < a.rows; i++) a(i, i) += shift * fabs(a(i, i));
}

}  // namespace
}  // namespace nsdp

using namespace nsdp;

KERNEL void saddleClearMatrix(const SaddlePoint& system) {
  for (int i = 0; i < system.size; i++) clear(i + 1, system.matrix + i * system.size);
}

KERNEL void saddleAddRows(const SaddlePoint& system, const double* weights) {
  int size = system.size, batched = 0;
  Temporary<double> batch(min(BATCH, system.rowCount) * size);
  for (int row = 0; row < system.rowCount; row++) {
    int entries = system.starts[row + 1] - system.starts[row];
    if (entries < SMALLEST_DENSE_ROW || entries < DENSE_SHARE * size) addOuterProduct(system, row, weights[row]);
    else scatterRow(batch + size * batched++, system, row, sqrt(weights[row]));
    if (batched == BATCH || (batched > 0 && row == system.rowCount - 1)) {
      View rows = byRows(batch, batched, size);
      multiply(square(system.matrix, size).lower(), rows.transposed(), rows, 1, 1);
      batched = 0;
    }
  }
}

KERNEL void saddleShiftMatrix(const SaddlePoint& system, double shift) {
  enlargeDiagonal(square(system.matrix, system.size), shift);
}

// One step of the blocked Cholesky factorization: eliminates `width` columns from `height` rows.
KERNEL bool saddleFactorPart(const SaddlePoint& system, int first, int width, int row, int height) {
  View a = square(system.matrix, system.size), pivots = a.block(first, first, width, width);
  if (row == first) return cholesky(pivots);
  int next = first + width;
  View part = a.block(row, first, height, width), above = a.block(next, first, row - next, width);
  solveTriangular(pivots.lower(), part.transposed());
  if (row > next) multiply(a.block(row, next, height, row - next), part, above.transposed(), -1, 1);
  multiply(a.block(row, row, height, height).lower(), part, part.transposed(), -1, 1);
  return true;
}

KERNEL bool saddleFactorBorder(const SaddlePoint& system, int count, const int* rows, const double* compliances,
                               double shift) {
  View border = byRows(system.border, count, system.size), corner = square(system.corner, count);
  for (int k = 0; k < count; k++) scatterRow(&border(k, 0), system, rows[k], 1);
  solveTriangular(square(system.matrix, system.size).lower(), border.transposed());
  multiply(corner.lower(), border, border.transposed());
  for (int k = 0; k < count; k++) corner(k, k) += compliances[k];
  enlargeDiagonal(corner, shift);
  return cholesky(corner);
}

KERNEL void saddleSolve(const SaddlePoint& system, int count, double* x, double* y) {
  int size = system.size;
  View l = square(system.matrix, size).lower();
  solveTriangular(l, column(x, size));
  for (int k = 0; k < count; k++) y[k] = dot(size, system.border + k * size, x) - y[k];
  choleskySolve(square(system.corner, count), column(y, count));
  for (int k = 0; k < count; k++) addScaled(size, x, -y[k], system.border + k * size);
  solveTriangular(l.transposed(), column(x, size));
}
