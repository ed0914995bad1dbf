// How fast a direction D takes X = LLᵀ to the boundary of the semidefinite cone: the largest eigenvalue of
// −L⁻¹DL⁻ᵀ, by the Lanczos method, as Toh proposed.
#include "blocks.h"

namespace nsdp {
namespace {

constexpr int MOST_STEPS = 40;
constexpr int STEPS_BETWEEN_TESTS = 4;
// The estimate errs on the safe side, so its error only shortens the step.
constexpr double ACCURACY = 2e-3;
// Up to this order a Cholesky factorization, which can show that a block does not limit the step, is much
// cheaper than the eigenvalue.
constexpr int LARGEST_SCREENED_ORDER = 64;
// Up to this share of nonzero entries, listing them pays.
constexpr double SPARSE_SHARE = 0.25;

struct Tridiagonal {
  int order = 0;
  double diagonal[MOST_STEPS], beside[MOST_STEPS];

  // Newton's method on the characteristic polynomial falls to the largest root from any point above it.
  double largestEigenvalue() const {
    double value = -INFINITY;
    for (int i = 0; i < order; i++) value = max(value, diagonal[i] + beside[i] + (i ? beside[i - 1] : 0));
    for (int round = 0; round < 200; round++) {
      double pivot = 1, slope = 0, logSlope = 0;
      for (int i = 0; i < order; i++) {
        double ratio = i ? beside[i - 1] * beside[i - 1] / pivot : 0;
        slope = 1 + ratio * slope;
        pivot = value - diagonal[i] - ratio;
        if (!(pivot > 0)) return value;
        logSlope += slope /= pivot;
      }
      value -= 1 / logSlope;
      if (1 / logSlope < 1e-6 * (1 + fabs(value))) break;
    }
    return value;
  }

  // The residual of the Ritz pair. Its vector is found from the last entry back, the way in which it grows.
  double residual(double value) const {
    double entry = 1, later = 0, squares = 1;
    for (int i = order - 1; i > 0; i--) {
      double earlier = ((value - diagonal[i]) * entry - beside[i] * later) / beside[i - 1];
      later = entry;
      entry = earlier;
      squares += entry * entry;
    }
    return beside[order - 1] / sqrt(squares);
  }
};

// Any fixed vector without structure serves.
void fillStart(double* vector, int order) {
  unsigned state = 1;
  for (int i = 0; i < order; i++) vector[i] = int(state = state * 1664525 + 1013904223);
  scale(order, vector, 1 / sqrt(dot(order, vector, vector)));
}

// Both operators write −L⁻¹DL⁻ᵀ times a vector.
struct DenseOperator {
  View l;
  const double* direction;

  HOT_LOOP void operator()(double* result, const double* vector, double* work) const {
    int order = l.rows;
    for (int i = 0; i < order; i++) work[i] = -vector[i];
    solveTriangular(l.transposed(), column(work, order));
    for (int i = 0; i < order; i++) result[i] = dot(order, direction + i * order, work);
    solveTriangular(l, column(result, order));
  }
};

// The nonzero entries below the diagonal, by rows.
struct SparseLower {
  const View matrix;
  Temporary<int> starts, indices;
  Temporary<double> values;

  SparseLower(const View& a, int room) : matrix(a), starts(a.rows + 1), indices(room), values(room) {
    starts[0] = 0;
    for (int i = 0; i < a.rows; i++) listRow(i);
  }

  HOT_LOOP void listRow(int i) {
    int count = starts[i];
    const double* row = &matrix(i, 0);
    for (int j = 0; j < i; j++) {
      if (row[j] != 0) indices[count] = j, values[count++] = row[j];
    }
    starts[i + 1] = count;
  }

  double rowProduct(int i, const double* x) const {
    double sum = 0;
#pragma clang loop vectorize(disable) unroll(disable)
    for (int k = starts[i]; k < starts[i + 1]; k++) sum += values[k] * x[indices[k]];
    return sum;
  }

  void addRow(double* target, int i, double factor) const {
#pragma clang loop vectorize(disable) unroll(disable)
    for (int k = starts[i]; k < starts[i + 1]; k++) target[indices[k]] += factor * values[k];
  }
};

struct SparseOperator {
  SparseLower l, direction;

  HOT_LOOP void operator()(double* result, const double* vector, double* work) const {
    int order = l.matrix.rows;
    for (int i = 0; i < order; i++) work[i] = -vector[i];
    for (int i = order - 1; i >= 0; i--) l.addRow(work, i, -(work[i] /= l.matrix(i, i)));
    for (int i = 0; i < order; i++) {
      result[i] = direction.matrix(i, i) * work[i] + direction.rowProduct(i, work);
      direction.addRow(result, i, work[i]);
    }
    for (int i = 0; i < order; i++) result[i] = (result[i] - l.rowProduct(i, result)) / l.matrix(i, i);
  }
};

// An estimate from above of the eigenvalue less `shift`, which need not be accurate below `floor`.
template <class Operator>
double approachRate(const Operator& apply, int order, double shift, double floor, double* work) {
  int steps = min(order, MOST_STEPS);
  double* basis = work + order;
  Tridiagonal t;
  fillStart(basis, order);
  for (int k = 0;; k++) {
    double *current = basis + k * order, *next = current + order;
    apply(next, current, work);
    countWork(2.0 * order * order);
    t.diagonal[k] = dot(order, next, current) - shift;
    for (int j = k; j >= 0; j--) addScaled(order, next, -dot(order, next, basis + j * order), basis + j * order);
    t.beside[k] = sqrt(dot(order, next, next));
    t.order = k + 1;
    bool exhausted = t.order == steps || !(t.beside[k] > 1e-9 * floor);
    if (exhausted || (t.order % STEPS_BETWEEN_TESTS == 0 && t.order > STEPS_BETWEEN_TESTS)) {
      double value = t.largestEigenvalue(), error = t.residual(value);
      if (exhausted || error <= ACCURACY * max(value, floor) || value + 4 * error < floor) return value + error;
    }
    scale(order, next, 1 / t.beside[k]);
  }
}

bool staysDefinite(const double* point, const double* direction, double rate, int order, double* work) {
  for (int i = 0; i < order * order; i++) work[i] = rate * point[i] + direction[i];
  return cholesky(square(work, order));
}

}  // namespace
}  // namespace nsdp

using namespace nsdp;

KERNEL double blocksApproachRate(const Blocks& blocks, const double* points, const double* factors,
                                 const double* directions, double shift, double floor) {
  Temporary<double> work(blocks.largestOrder * max(MOST_STEPS + 2, LARGEST_SCREENED_ORDER));
  blocks.forEach([&](int, int order, int at) {
    bool screened = order <= LARGEST_SCREENED_ORDER;
    if (screened && staysDefinite(points + at, directions + at, floor + shift, order, work)) return;
    View l = square(factors + at, order).lower(), direction = square(directions + at, order);
    if (screened || !isSparse(l.data, order, SPARSE_SHARE) || !isSparse(direction.data, order, SPARSE_SHARE)) {
      floor = max(floor, approachRate(DenseOperator{l, direction.data}, order, shift, floor, work));
      return;
    }
    int room = SPARSE_SHARE * order * order / 2;
    floor = max(floor, approachRate(SparseOperator{{l, room}, {direction, room}}, order, shift, floor, work));
  });
  return floor;
}
