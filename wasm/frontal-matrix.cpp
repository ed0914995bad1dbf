#include "frontal-matrix.h"

namespace nsdp {
namespace {

// In an equilibrated matrix, a column with nothing larger than this is what rounding leaves of a dependent one.
constexpr double NULL_COLUMN = 1e-20;
// Up to this size, a product would cost more in packing than it saves.
constexpr int SMALL_FRONT = 20;

}  // namespace

void FrontalMatrix::eliminate(int end, double threshold) {
  int first = pivots, updatedEnd = size - pivots <= SMALL_FRONT || end - pivots <= 2 ? size : end;
  for (int before = -1; pivots > before && pivots < end;) {
    before = pivots;
    for (int k = pivots; k < end; k = max(k + 1, pivots)) tryPivot(k, end, updatedEnd, threshold);
  }
  if (updatedEnd < size && pivots > first) updateRest(first, end);
}

HOT_LOOP bool FrontalMatrix::tryPivot(int k, int end, int updatedEnd, double threshold) {
  double a = column(k)[k], largest = largestBeside(k, k);
  bool isNull = !(fabs(a) > NULL_COLUMN || largest > NULL_COLUMN);
  if (isNull || fabs(a) > threshold * largest) {
    exchange(pivots, k);
    eliminateSingle(updatedEnd, isNull);
    return true;
  }
  int partner = k;
  double b = 0;
  for (int j = pivots; j < end; j++) {
    double entry = column(min(j, k))[max(j, k)];
    if (j != k && fabs(entry) > fabs(b)) b = entry, partner = j;
  }
  double c = column(partner)[partner], determinant = fabs(a * c - b * b);
  if (!(determinant > b * b / 2)) return false;
  double first = largestBeside(k, partner), second = largestBeside(partner, k);
  double growth = max(fabs(c) * first + fabs(b) * second, fabs(b) * first + fabs(a) * second);
  if (b == 0 || !(threshold * growth < determinant)) return false;
  exchange(pivots, min(k, partner));
  exchange(pivots + 1, max(k, partner));
  eliminatePair(updatedEnd);
  return true;
}

// In column k, apart from its diagonal and the row `other`.
double FrontalMatrix::largestBeside(int k, int other) const {
  double &skipped = column(min(k, other))[max(k, other)], kept = skipped;
  skipped = 0;
  double largest = largestMagnitude(size - k - 1, column(k) + k + 1);
  for (int j = pivots; j < k; j++) largest = max(largest, fabs(column(j)[k]));
  skipped = kept;
  return largest;
}

// For i ≤ j.
void FrontalMatrix::exchange(int i, int j) {
  if (i == j) return;
  swap(indices[i], indices[j]);
  swap(column(i)[i], column(j)[j]);
#pragma clang loop vectorize(disable) unroll(disable)
  for (int k = 0; k < size; k++) {
    if (k != i && k != j) swap(column(min(k, i))[max(k, i)], column(min(k, j))[max(k, j)]);
  }
}

HOT_LOOP void FrontalMatrix::eliminateSingle(int updatedEnd, bool isNull) {
  int k = pivots++;
  double *own = column(k), inverse = own[k] = isNull ? 0 : 1 / own[k];
  positive += inverse > 0;
  negative += inverse < 0;
  for (int j = k + 1; j < updatedEnd; j++) {
    if (own[j] != 0) subtractScaled(size - j, column(j) + j, own[j] * inverse, own + j);
  }
  scale(size - k - 1, own + k + 1, inverse);
}

HOT_LOOP void FrontalMatrix::eliminatePair(int updatedEnd) {
  int k = pivots;
  double *first = column(k), *second = column(k + 1);
  double determinant = first[k] * second[k + 1] - first[k + 1] * first[k + 1];
  int positives = determinant < 0 ? 1 : first[k] > 0 ? 2 : 0;
  double p = second[k + 1] / determinant, q = -first[k + 1] / determinant, r = first[k] / determinant;
  first[k] = p, first[k + 1] = q, second[k + 1] = r;
  positive += positives, negative += 2 - positives, pivots += 2;
  indices[k] = ~indices[k];
  for (int j = k + 2; j < size; j++) {
    double u = p * first[j] + q * second[j], v = q * first[j] + r * second[j];
    if (j < updatedEnd) {
      subtractScaled(size - j, column(j) + j, u, first + j);
      subtractScaled(size - j, column(j) + j, v, second + j);
    }
    first[j] = u, second[j] = v;
  }
}

// Subtracts LDLᵀ, over the pivots from `first` on, from the columns from `end` on.
void FrontalMatrix::updateRest(int first, int end) {
  int count = pivots - first, rest = size - end;
  Temporary<double> weighted(count * rest);
  clear(count * rest, weighted);
  for (int k = first; k < pivots; k++) {
    double *row = weighted + (k - first) * rest, p = column(k)[k];
    if (indices[k] >= 0) {
      if (p != 0) addScaled(rest, row, 1 / p, column(k) + end);
      continue;
    }
    double q = column(k)[k + 1], r = column(k + 1)[k + 1], determinant = p * r - q * q;
    for (int j = 0; j < 2; j++, row += rest) {
      addScaled(rest, row, (j ? -q : r) / determinant, column(k) + end);
      addScaled(rest, row, (j ? p : -q) / determinant, column(k + 1) + end);
    }
    k++;
  }
  View all = square(data, size);
  multiply(all.block(end, end, rest, rest).upper(), byRows(weighted, count, rest).transposed(),
           all.block(first, end, count, rest), -1, 1);
}

}  // namespace nsdp
