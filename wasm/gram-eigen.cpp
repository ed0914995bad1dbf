// Squared singular values and right singular vectors of a complex matrix.
#include "complex.h"
#include "spectrum.h"

namespace nsdp {
namespace {

// Writes the lower triangle of AᴴA divided by its largest entry, and returns that entry.
double formGram(const Complex* a, int rows, int n, Complex* gram) {
  Temporary<double> storage(4 * n * n);
  View parts = square(storage, 2 * n);
  multiply(parts.lower(), asReal(a, rows, n).transposed(), asReal(a, rows, n));
  double size = 0x1p-1000;
  for (int i = 0; i < 2 * n; i += 2) size = max(parts(i, i) + parts(i + 1, i + 1), size);
  for (int i = 0; i < n; i++) {
    for (int j = 0; j <= i; j++) {
      double im = i == j ? 0 : parts(2 * i, 2 * j + 1) - parts(2 * i + 1, 2 * j);
      gram[i * n + j] = 1 / size * Complex{parts(2 * i, 2 * j) + parts(2 * i + 1, 2 * j + 1), im};
    }
  }
  return size;
}

// A ← HAH for H = I − vvᴴ, on the lower triangle from row and column `from` on.
HOT_LOOP void reflectBothSides(Complex* a, int n, int from, const Complex* v, Complex* w) {
  for (int i = from; i < n; i++) {
    Complex sum = a[i * n + i].re * v[i];
    for (int j = from; j < i; j++) sum = sum + a[i * n + j] * v[j], w[j] = w[j] + conjugate(a[i * n + j]) * v[i];
    w[i] = sum;
  }
  double form = 0;
  for (int i = from; i < n; i++) form += (conjugate(v[i]) * w[i]).re;
  for (int i = from; i < n; i++) {
    w[i] = w[i] - form / 2 * v[i];
    for (int j = from; j <= i; j++) a[i * n + j] = a[i * n + j] - v[i] * conjugate(w[j]) - w[i] * conjugate(v[j]);
  }
}

// Leaves reflector k right of the diagonal in row k. The phases make the subdiagonal real.
void tridiagonalize(Complex* a, int n, double* diagonal, double* subdiagonal, Complex* phases) {
  Temporary<Complex> work(n);
  phases[0] = {1, 0};
  for (int k = 0; k < n; k++) {
    diagonal[k] = a[k * n + k].re;
    if (k + 1 == n) break;
    Complex* v = a + k * n;
    double squares = 0;
    for (int i = k + 1; i < n; i++) squares += squaredSize(v[i] = a[i * n + k]);
    double length = subdiagonal[k] = sqrt(squares), head = sqrt(squaredSize(v[k + 1]));
    Complex phase = head > EPSILON * EPSILON * EPSILON ? 1 / head * v[k + 1] : Complex{1, 0};
    phases[k + 1] = -1 * phase * phases[k];
    v[k + 1] = v[k + 1] + length * phase;
    double factor = length > EPSILON * EPSILON ? 1 / sqrt(length * (length + head)) : 0;
    for (int i = k + 1; i < n; i++) v[i] = factor * v[i];
    reflectBothSides(a, n, k + 1, v, work);
  }
}

void applyReflectors(const Complex* a, int n, Complex* vector) {
  for (int k = n - 2; k >= 0; k--) {
    Complex sum{0, 0};
    for (int i = k + 1; i < n; i++) sum = sum + conjugate(a[k * n + i]) * vector[i];
    for (int i = k + 1; i < n; i++) vector[i] = vector[i] - sum * a[k * n + i];
  }
}

}  // namespace

void gramEigen(const Complex* a, int rows, int n, double* values, Complex* vectors, int count) {
  if (n == 0) return;
  Temporary<Complex> gram(n * n), phases(n);
  Temporary<double> diagonal(n), subdiagonal(n), rotations(n * n);
  double size = formGram(a, rows, n, gram) + 0 * largestMagnitude(2 * rows * n, &a->re);
  tridiagonalize(gram, n, diagonal, subdiagonal, phases);
  clear(n * n, rotations);
  for (int i = 0; i < n; i++) rotations[i * n + i] = 1;
  tridiagonalQl(square(rotations, n), diagonal, subdiagonal);
  Temporary<int> ascending(n);
  sortIndices(n, diagonal, ascending);
  for (int k = 0; k < n; k++) {
    int place = ascending[n - 1 - k];
    values[k] = size * max(diagonal[place], 0.0);
    if (k >= count) continue;
    for (int i = 0; i < n; i++) vectors[k * n + i] = rotations[place * n + i] * phases[i];
    applyReflectors(gram, n, vectors + k * n);
  }
}

}  // namespace nsdp

using namespace nsdp;

KERNEL void complexGramEigen(const Complex* a, int rows, int columns, double* values, Complex* vectors) {
  gramEigen(a, rows, columns, values, vectors, columns);
}
