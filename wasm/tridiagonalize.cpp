// Householder's reduction, from the last row up. Each step's update shares one pass over the matrix with the
// next step's product, which keeps the arithmetic units busy without blocking.
#include "spectrum.h"

namespace nsdp {
namespace {

// The squares of smaller numbers lose digits to underflow.
constexpr double NEGLIGIBLE_SQUARE = 1e-290;
// Below either size, forming a block of reflections costs more than it saves.
constexpr int BLOCKED_ORDER = 40, BLOCKED_VECTORS = 24;

// Replaces x by v such that I − vvᵀ maps x to a multiple of the last unit vector, and returns that multiple.
double makeReflection(int length, double* x) {
  double last = x[length - 1], others = dot(length - 1, x, x);
  if (others < NEGLIGIBLE_SQUARE) {
    clear(length, x);
    return last;
  }
  double norm = copysign(sqrt(others + last * last), last);
  x[length - 1] += norm;
  scale(length, x, 1 / sqrt(norm * x[length - 1]));
  return -norm;
}

// For rows i and i + 1, where i is even: A ← A − uwᵀ − wuᵀ, and then y += Av.
HOT_LOOP void updateRowPair(int i, double* first, double* second, const double* u, const double* w,
                            const double* v, double* y) {
  Pair u0 = both(u[i]), w0 = both(w[i]), v0 = both(v[i]), sum0 = {};
  Pair u1 = both(u[i + 1]), w1 = both(w[i + 1]), v1 = both(v[i + 1]), sum1 = {};
#pragma clang loop unroll(disable)
  for (int j = 0; j < i; j += 2) {
    Pair uj = pairAt(u + j), wj = pairAt(w + j);
    Pair a0 = pairAt(first + j) - (u0 * wj + w0 * uj), a1 = pairAt(second + j) - (u1 * wj + w1 * uj);
    pairAt(first + j) = a0;
    pairAt(second + j) = a1;
    pairAt(y + j) += v0 * a0 + v1 * a1;
    Pair vj = pairAt(v + j);
    sum0 += a0 * vj;
    sum1 += a1 * vj;
  }
  double a00 = first[i] -= 2 * u[i] * w[i], a11 = second[i + 1] -= 2 * u[i + 1] * w[i + 1];
  double a10 = second[i] -= u[i + 1] * w[i] + w[i + 1] * u[i];
  y[i] = sum0[0] + sum0[1] + a00 * v[i] + a10 * v[i + 1];
  y[i + 1] = sum1[0] + sum1[1] + a10 * v[i] + a11 * v[i + 1];
}

HOT_LOOP void updateRow(int i, double* row, const double* u, const double* w) {
  double ui = u[i], wi = w[i];
  int j = 0;
  for (; j < i; j += 2) pairAt(row + j) -= ui * pairAt(w + j) + wi * pairAt(u + j);
  if (j == i) row[i] -= 2 * ui * wi;
}

HOT_LOOP void reflect(const View& z, int length, const double* v) {
  int k = 0;
  for (; k + 2 <= z.rows; k += 2) {
    // An odd length takes in one of the zeros that follow v.
    double *first = &z(k, 0), *second = &z(k + 1, 0);
    Pair sum0 = {}, sum1 = {};
    for (int j = 0; j < length; j += 2) {
      sum0 += pairAt(first + j) * pairAt(v + j);
      sum1 += pairAt(second + j) * pairAt(v + j);
    }
    sum0 = both(sum0[0] + sum0[1]), sum1 = both(sum1[0] + sum1[1]);
    for (int j = 0; j < length; j += 2) {
      Pair vj = pairAt(v + j);
      pairAt(first + j) -= sum0 * vj;
      pairAt(second + j) -= sum1 * vj;
    }
  }
  if (k < z.rows) addScaled(length, &z(k, 0), -dot(length, &z(k, 0), v), v);
}

// The product of the reflections in V's rows is I − VᵀTV, where T⁻¹ is the upper triangle of VVᵀ with a unit
// diagonal (Joffrain and others, "Accumulating Householder transformations, revisited").
void reflectByBlock(const View& z, const View& v, double* work) {
  View inverse = square(work, v.rows).upper();
  View solved = byRows(work + v.rows * v.rows, v.rows, v.columns);
  View weights = byRows(solved.data + v.rows * v.columns, z.rows, v.rows);
  multiply(inverse, v, v.transposed());
  for (int i = 0; i < v.rows; i++) {
    inverse(i, i) = 1;
    copy(v.columns, &solved(i, 0), &v(i, 0));
  }
  solveTriangular(inverse, solved);
  multiply(weights, z, v.transposed());
  multiply(z, weights, solved, -1, 1);
}

}  // namespace

void tridiagonalize(int order, double* a, double* diagonal, double* offDiagonal, double* work) {
  double *w = work, *y = work + order;
  const double* u = work + 2 * order;
  clear(3 * order, work);
  for (int size = order - 1;; size--) {
    double* v = a + size * order;
    updateRow(size, v, u, w);
    diagonal[size] = v[size];
    if (size == 0) return;
    offDiagonal[size - 1] = makeReflection(size, v);
    clear(order - size, v + size);
    countWork(2.0 * size * size);
    int i = 0;
    for (; i + 2 <= size; i += 2) updateRowPair(i, a + i * order, a + (i + 1) * order, u, w, v, y);
    if (i < size) {
      updateRow(i, a + i * order, u, w);
      addScaled(i, y, v[i], a + i * order);
      y[i] = dot(size, a + i * order, v);
    }
    addScaled(size, y, -dot(size, v, y) / 2, v);
    u = v;
    swap(w, y);
  }
}

void applyReflections(const View& z, const double* reflections, double* work) {
  int order = z.columns;
  int blocks = z.rows < BLOCKED_VECTORS ? 0 : max(order - BLOCKED_ORDER, 0) / REFLECTION_BLOCK;
  int unblocked = order - blocks * REFLECTION_BLOCK;
  for (int i = 2; i < unblocked; i++) reflect(z, i, reflections + i * order);
  for (int i = unblocked; i < order; i += REFLECTION_BLOCK) {
    int length = i + REFLECTION_BLOCK;
    reflectByBlock(z.block(0, 0, z.rows, length), square(reflections, order).block(i, 0, REFLECTION_BLOCK, length),
                   work);
  }
}

}  // namespace nsdp
