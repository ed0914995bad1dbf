// Projection onto the nonnegative, second-order and semidefinite cones. A packed block is its lower triangle by rows, with
// the entries off the diagonal times √2.
#include "spectrum.h"

using namespace nsdp;

namespace {

// Replaces the lower triangle of A = A₊ − A₋ by that of A₊ or of A₋, whichever takes fewer eigenvectors.
// True if that is A₋.
bool keepSmallerPart(const View& matrix, double* values) {
  int order = matrix.rows, negative = 0;
  Spectrum spectrum(order, matrix.data, values, values + order, true);
  while (negative < order && values[negative] < 0) negative++;
  bool isNegative = 2 * negative < order;
  int first = isNegative ? 0 : negative, count = isNegative ? negative : order - negative;
  View vectors = spectrum.vectors(first, count);
  for (int k = 0; k < count; k++) scale(order, &vectors(k, 0), sqrt(fabs(values[first + k])));
  multiply(matrix.lower(), vectors.transposed(), vectors);
  return isNegative;
}

HOT_LOOP void projectBlock(int order, double* packed, double* work) {
  // The matrix is held times √2, so that only its diagonal needs scaling.
  View matrix = square(work, order);
  double* row = packed;
  for (int i = 0; i < order; row += ++i) {
    for (int j = 0; j < i; j++) matrix(i, j) = row[j];
    matrix(i, i) = M_SQRT2 * row[i];
  }
  bool addBack = keepSmallerPart(matrix, work + order * order);
  row = packed;
  for (int i = 0; i < order; row += ++i) {
    matrix(i, i) *= M_SQRT1_2;
    for (int j = 0; j <= i; j++) row[j] = addBack ? row[j] + matrix(i, j) : matrix(i, j);
  }
}

void projectSecondOrder(int length, double* vector) {
  double radius = sqrt(dot(length - 1, vector + 1, vector + 1));
  if (radius <= vector[0]) return;
  vector[0] = max((vector[0] + radius) / 2, 0.0);
  scale(length - 1, vector + 1, vector[0] > 0 ? vector[0] / radius : 0);
}

}  // namespace

KERNEL size_t coneWorkSize(int largestOrder) {
  return largestOrder * (largestOrder + 1) + Spectrum::workSize(largestOrder, true);
}

// Replaces a symmetric matrix, stored in full, by its projection.
KERNEL void densePositivePart(double* a, int order) {
  Temporary<double> work(coneWorkSize(order));
  copy(order * order, work, a);
  if (keepSmallerPart(square(work, order), work + order * order)) addScaled(order * order, a, 1, work);
  else copy(order * order, a, work);
  mirrorLower(square(a, order));
}

// The vector holds the nonnegative entries and then the packed blocks.
KERNEL void coneProject(double* vector, int nonnegative, const int* orders, int blocks, double* work) {
  for (int i = 0; i < nonnegative; i++) vector[i] = max(vector[i], 0.0);
  vector += nonnegative;
  for (int k = 0; k < blocks; k++) {
    if (orders[k] == 1) *vector = max(*vector, 0.0);
    else if (orders[k] < 0) projectSecondOrder(-orders[k], vector);
    else projectBlock(orders[k], vector, work);
    vector += orders[k] < 0 ? -orders[k] : orders[k] * (orders[k] + 1) / 2;
  }
}
