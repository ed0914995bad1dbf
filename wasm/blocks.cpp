// Linear maps, products and factorizations of block vectors.
#include "blocks.h"

namespace nsdp {

HOT_LOOP void transposeInto(double* target, const double* source, int rows, int columns) {
  constexpr int BAND = 8;
  for (int band = 0; band < rows; band += BAND) {
    int end = min(band + BAND, rows);
    for (int j = 0; j < columns; j++) {
#pragma clang loop vectorize(disable) unroll(disable)
      for (int i = band; i < end; i++) target[j * rows + i] = source[i * columns + j];
    }
  }
}

HOT_LOOP bool isSparse(const double* matrix, int order, double share) {
  // Below this order, looking for zeros costs more than skipping them saves.
  constexpr int SMALLEST_SPARSE_ORDER = 12;
  if (order < SMALLEST_SPARSE_ORDER) return false;
  int room = share * order * order / 2;
  for (int i = 0; i < order && room >= 0; i++) {
    for (int j = 0; j < i; j++) room -= matrix[i * order + j] != 0;
  }
  return room >= 0;
}

namespace {

// The shares of nonzero entries up to which sparse arithmetic beats a dense product.
constexpr double SPARSE_FACTOR_SHARE = 0.4, SPARSE_RESULT_SHARE = 0.25, SPARSE_INVERSE_SHARE = 0.15;

// The nonzero entries of a row or column.
struct SparseRow {
  Temporary<int> indices;
  Temporary<double> values;
  int count = 0;

  explicit SparseRow(int length) : indices(length), values(length) {}

  HOT_LOOP void collect(const double* line, int first, int end, int stride = 1) {
    count = 0;
    for (int j = first; j < end; j++) {
      if (line[j * stride] == 0) continue;
      indices[count] = j;
      values[count++] = line[j * stride];
    }
  }

  // Turns row i of a triangular matrix into the combination of rows that solves for row i.
  void solveFor(int i, double diagonal) {
    for (int k = 0; k < count; k++) values[k] = indices[k] == i ? 1 / diagonal : -values[k] / diagonal;
  }

  // target = keep·target + this row times the matrix. The target may be a row of the matrix.
  HOT_LOOP void combine(double* target, bool keep, const double* matrix, int width) const {
    countWork(double(count + 1) * width);
    int j = 0;
    for (; j + 12 <= width; j += 12) combineColumns<6>(target + j, keep, matrix + j, width);
    for (; j + 2 <= width; j += 2) combineColumns<1>(target + j, keep, matrix + j, width);
    if (j == width) return;
    double sum = keep ? target[j] : 0;
#pragma clang loop vectorize(disable) unroll(disable)
    for (int k = 0; k < count; k++) sum += values[k] * matrix[indices[k] * width + j];
    target[j] = sum;
  }

  template <int PAIRS>
  void combineColumns(double* target, bool keep, const double* matrix, int width) const {
    Pair sums[PAIRS] = {};
#pragma clang loop unroll(disable)
    for (int k = 0; k < count; k++) {
      for (int p = 0; p < PAIRS; p++) sums[p] += values[k] * pairAt(matrix + indices[k] * width + 2 * p);
    }
    for (int p = 0; p < PAIRS; p++) pairAt(target + 2 * p) = keep ? sums[p] + pairAt(target + 2 * p) : sums[p];
  }
};

// B ← (LLᵀ)⁻¹B
void solveSparsely(const View& l, double* b, SparseRow& row) {
  int order = l.rows;
  for (int i = 0; i < order; i++) {
    row.collect(&l(i, 0), 0, i + 1);
    row.solveFor(i, l(i, i));
    row.combine(b + i * order, false, b, order);
  }
  for (int i = order - 1; i >= 0; i--) {
    row.collect(&l(0, i), i, order, order);
    row.solveFor(i, l(i, i));
    row.combine(b + i * order, false, b, order);
  }
}

HOT_LOOP void symmetrize(double* a, int order) {
  for (int i = 0; i < order; i++) {
#pragma clang loop vectorize(disable) unroll(disable)
    for (int j = 0; j < i; j++) a[i * order + j] = a[j * order + i] = (a[i * order + j] + a[j * order + i]) / 2;
  }
}

// Row and column i of the symmetric part of LRᵀ, up to the diagonal, where the pattern is not zero.
HOT_LOOP void sampleRow(double* result, const double* l, const double* r, const double* pattern, int i, int order) {
  for (int j = 0; j <= i; j++) {
    if (pattern[i * order + j] == 0) continue;
    double entry = dot(order, l + i * order, r + j * order);
    if (j < i) entry = (entry + dot(order, l + j * order, r + i * order)) / 2;
    result[i * order + j] = result[j * order + i] = entry;
  }
}

HOT_LOOP void addCoefficient(double* target, int order, double weight, const Coefficient& a) {
  for (int e = 0; e < a.count; e++) {
    int i = a.rows[e], j = a.columns[e];
    target[j * order + i] = target[i * order + j] += weight * a.values[e];
  }
}

HOT_LOOP double innerProduct(const double* matrix, int order, const Coefficient& a) {
  double sum = 0;
  for (int e = 0; e < a.count; e++) {
    double term = a.values[e] * matrix[a.rows[e] * order + a.columns[e]];
    sum += a.rows[e] == a.columns[e] ? term : 2 * term;
  }
  return sum;
}

}  // namespace
}  // namespace nsdp

using namespace nsdp;

KERNEL void blocksCombine(int length, double* target, double a, const double* x, double b, const double* y) {
  int i = 0;
  for (; i + 2 <= length; i += 2) pairAt(target + i) = a * pairAt(x + i) + b * pairAt(y + i);
  if (i < length) target[i] = a * x[i] + b * y[i];
}

KERNEL double blocksDot(int length, const double* a, const double* b) { return dot(length, a, b); }

KERNEL void blocksMagnitudes(const Blocks& blocks, double* magnitudes, const double* matrices) {
  blocks.forEach([&](int b, int order, int at) { magnitudes[b] = largestMagnitude(order * order, matrices + at); });
}

// In the lower triangles, marks where a coefficient or one of the two block vectors has a nonzero entry.
KERNEL void blocksMarkPattern(const Blocks& blocks, double* pattern, const double* a, const double* b) {
  blocks.forEach([&](int block, int order, int at) {
    for (int k = at; k < at + order * order; k++) pattern[k] = fabs(a[k]) + fabs(b[k]);
    int first = blocks.starts[blocks.firstCoefficient[block]], end = blocks.starts[blocks.firstCoefficient[block + 1]];
    for (int e = first; e < end; e++) pattern[at + blocks.rows[e] * order + blocks.columns[e]] = 1;
  });
}

KERNEL void blocksClear(int length, double* target) { clear(length, target); }

KERNEL void blocksAddImage(const Blocks& blocks, double* target, double factor, const double* x) {
  blocks.forEach([&](int b, int order, int at) {
    for (int k = blocks.firstCoefficient[b]; k < blocks.firstCoefficient[b + 1]; k++) {
      addCoefficient(target + at, order, factor * x[blocks.variables[k]], blocks.coefficient(k));
    }
  });
}

KERNEL void blocksAddAdjoint(const Blocks& blocks, double* target, double factor, const double* matrices) {
  blocks.forEach([&](int b, int order, int at) {
    for (int k = blocks.firstCoefficient[b]; k < blocks.firstCoefficient[b + 1]; k++) {
      target[blocks.variables[k]] += factor * innerProduct(matrices + at, order, blocks.coefficient(k));
    }
  });
}

KERNEL bool blocksCholesky(const Blocks& blocks, double* matrices) {
  bool definite = true;
  blocks.forEach([&](int, int order, int at) {
    definite = definite && choleskySkippingZeros(square(matrices + at, order));
  });
  return definite;
}

KERNEL void blocksInverse(const Blocks& blocks, double* inverses, const double* factors) {
  SparseRow row(blocks.largestOrder);
  blocks.forEach([&](int, int order, int at) {
    View inverse = square(inverses + at, order), l = square(factors + at, order);
    if (!isSparse(l.data, order, SPARSE_INVERSE_SHARE)) return choleskyInverse(inverse, l);
    memset(inverse.data, 0, order * order * sizeof(double));
    for (int i = 0; i < order; i++) inverse(i, i) = 1;
    solveSparsely(l, inverse.data, row);
    symmetrize(inverse.data, order);
  });
}

KERNEL void blocksMultiply(const Blocks& blocks, double* products, const double* left, const double* right, bool keep) {
  SparseRow row(blocks.largestOrder);
  blocks.forEach([&](int, int order, int at) {
    if (!isSparse(left + at, order, SPARSE_FACTOR_SHARE)) {
      return multiply(square(products + at, order), square(left + at, order), square(right + at, order), 1, keep);
    }
    for (int start = at; start < at + order * order; start += order) {
      row.collect(left + start, 0, order);
      row.combine(products + start, keep, right + at, order);
    }
  });
}

// Substitution costs the same as a product with the inverse, and is far more accurate along the large
// eigenvalues of the factored matrix.
KERNEL void blocksSymmetricSolve(const Blocks& blocks, double* results, const double* factors, const double* inverses,
                                 const double* right, const double* pattern) {
  SparseRow row(blocks.largestOrder);
  Temporary<double> transposed(pattern ? blocks.largestOrder * blocks.largestOrder : 0);
  blocks.forEach([&](int, int order, int at) {
    double* result = results + at;
    if (pattern && isSparse(pattern + at, order, SPARSE_RESULT_SHARE)) {
      transposeInto(transposed, right + at, order, order);
      memset(result, 0, order * order * sizeof(double));
      for (int i = 0; i < order; i++) sampleRow(result, inverses + at, transposed, pattern + at, i, order);
      return;
    }
    View l = square(factors + at, order);
    memcpy(result, right + at, order * order * sizeof(double));
    if (isSparse(l.data, order, SPARSE_FACTOR_SHARE)) solveSparsely(l, result, row);
    else choleskySolve(l, square(result, order));
    symmetrize(result, order);
  });
}

// Rounding errors made between the factors come out multiplied by both, so they stay in the directions in
// which the Schur complement is large. Errors in DY would reach the other directions too.
KERNEL void blocksFactoredProduct(const Blocks& blocks, double* matrices, const double* leftFactors,
                                  const double* rightFactors) {
  Temporary<double> storage(blocks.largestOrder * blocks.largestOrder);
  blocks.forEach([&](int, int order, int at) {
    View d = square(matrices + at, order), half = square(storage, order);
    View right = square(rightFactors + at, order).lower();
    multiply(half, d, right);
    choleskySolve(square(leftFactors + at, order), half);
    multiply(d, half, right.transposed());
    symmetrize(d.data, order);
  });
}
