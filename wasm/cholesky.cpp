#include "dense.h"
#include "tile.h"

namespace nsdp {
namespace {

// Orders up to this are factored entry by entry.
constexpr int SMALL_ORDER = 10;
// Skipping zeros pays while a row has no more than this share of nonzero entries, and so many indices are left.
constexpr double SPARSE_SHARE = 0.3;
constexpr int SMALLEST_SPARSE_REST = 32;

HOT_LOOP bool factorDirectly(const View& a) {
  for (int j = 0; j < a.rows; j++) {
    const double* pivotRow = &a(j, 0);
    double reciprocal = 0;
    for (int i = j; i < a.rows; i++) {
      double* row = &a(i, 0);
      double sum = row[j];
#pragma clang loop vectorize(disable) unroll(disable)
      for (int k = 0; k < j; k++) sum -= row[k] * pivotRow[k];
      if (i > j) {
        row[j] = sum * reciprocal;
        continue;
      }
      if (!(sum > 0 && sum < INFINITY)) return false;
      row[j] = sqrt(sum);
      reciprocal = 1 / row[j];
    }
  }
  return true;
}

// Finds L a strip at a time, and keeps the strips packed for those below.
bool factorPacked(const View& a) {
  double* strip = panel;
  for (int row = 0; row < a.rows; row += TILE, strip += row * TILE) {
    int count = min(TILE, a.rows - row);
    packStrip(strip, a.lower(), row, 0, row + count);
    solveStrip(strip, row);
    unpackStrip(strip, a, row, row);
    double known[TILE * TILE] = {};
    addTileProduct(known, TILE, 1, row, strip, strip);
    View corner = a.block(row, row, count, count);
    for (int i = 0; i < count; i++) {
#pragma clang loop vectorize(disable) unroll(disable)
      for (int j = 0; j <= i; j++) corner(i, j) -= known[i * TILE + j];
    }
    if (!factorDirectly(corner)) return false;
    for (int i = 0; i < count; i++) {
#pragma clang loop vectorize(disable) unroll(disable)
      for (int j = 0; j <= i; j++) strip[(row + j) * TILE + i] = j < i ? corner(i, j) : 1 / corner(i, i);
    }
  }
  return true;
}

// Eliminates index j by its row of the upper triangle, which has `count` nonzero entries at `indices`.
HOT_LOOP bool eliminateSparsely(const View& a, int j, const int* indices, int count) {
  double* row = &a(j, 0);
  if (!(row[j] > 0 && row[j] < INFINITY)) return false;
  row[j] = sqrt(row[j]);
  for (int p = 0; p < count; p++) a(indices[p], j) = row[indices[p]] /= row[j];
  for (int p = 0; p < count; p++) {
    double *target = &a(indices[p], 0), factor = row[indices[p]];
#pragma clang loop vectorize(disable) unroll(disable)
    for (int q = p; q < count; q++) target[indices[q]] -= factor * row[indices[q]];
  }
  return true;
}

HOT_LOOP int listNonzeros(int* indices, const double* row, int first, int end) {
  int count = 0;
#pragma clang loop vectorize(disable)
  for (int k = first; k < end; k++) {
    if (row[k] != 0) indices[count++] = k;
  }
  return count;
}

}  // namespace

bool choleskySkippingZeros(const View& a) {
  int order = a.rows, j = 0;
  if (order <= SMALLEST_SPARSE_REST) return cholesky(a);
  Temporary<int> indices(order);
  auto isSparseRow = [&](int count) { return order - j > SMALLEST_SPARSE_REST && count < SPARSE_SHARE * (order - j); };
  for (int count; isSparseRow(count = listNonzeros(indices, &a(j, 0), j + 1, order)); j++) {
    for (int i = 1; j == 0 && i < order; i++) clear(i, &a(i, 0));
    if (!eliminateSparsely(a, j, indices, count)) return false;
  }
  View rest = a.block(j, j, order - j, order - j);
  if (j > 0) mirrorLower(rest.transposed());
  return cholesky(rest);
}

bool cholesky(const View& a) {
  if (a.rows <= SMALL_ORDER) return factorDirectly(a);
  if (a.rows <= PACKED_ORDER) return factorPacked(a);
  int half = STRIP_DEPTH, rest = a.rows - half;
  View first = a.block(0, 0, half, half), corner = a.block(half, 0, rest, half);
  View last = a.block(half, half, rest, rest);
  if (!cholesky(first)) return false;
  solveTriangular(first.lower(), corner.transposed());
  multiply(last.lower(), corner, corner.transposed(), -1, 1);
  return cholesky(last);
}

void choleskySolve(const View& l, const View& b) {
  solveTriangular(l.lower(), b);
  solveTriangular(l.lower().transposed(), b);
}

void choleskyInverse(const View& result, const View& l) {
  Temporary<double> storage(l.rows * l.rows);
  View inverse = square(storage, l.rows).lower();
  for (int i = 0; i < l.rows; i++) {
    for (int j = 0; j <= i; j++) inverse(i, j) = l(i, j);
  }
  invertLower(inverse);
  multiply(result.lower(), inverse.transposed(), inverse);
  mirrorLower(result);
}

}  // namespace nsdp

using namespace nsdp;

KERNEL bool denseCholesky(double* a, int order) {
  clearUpper(square(a, order));
  return cholesky(square(a, order));
}

KERNEL void denseCholeskySolve(const double* l, int order, double* b, int columns) {
  choleskySolve(square(l, order), byRows(b, order, columns));
}

KERNEL void denseCholeskyInverse(double* l, int order) { choleskyInverse(square(l, order), square(l, order)); }

// Whether factor·A + shift·I is positive definite. Overwrites A.
KERNEL bool denseIsDefinite(double* a, int order, double factor, double shift) {
  if (factor != 1) nsdp::scale(order * order, a, factor);
  for (int i = 0; i < order; i++) a[i * order + i] += shift;
  mirrorLower(square(a, order));
  return choleskySkippingZeros(square(a, order));
}
