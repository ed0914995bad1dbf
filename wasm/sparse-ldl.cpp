#include "sparse-ldl.h"

#include "frontal-matrix.h"

namespace nsdp {
namespace {

// Columns are eliminated this many at a time, and the rest of the front is then updated by one product.
constexpr int PANEL = 32;
constexpr int SCALING_PASSES = 3;

enum Progress { FINISHED, UNFINISHED, OUT_OF_ROOM };

int triangle(int order) { return size_t(order) * (order + 1) / 2; }
int plain(int index) { return index < 0 ? ~index : index; }

HOT_LOOP void gatherMagnitudes(const Factorization& s, double* magnitudes) {
  const int *sources = s.analysis->sources, count = s.analysis->starts[s.analysis->order];
  const double* values = s.values;
#pragma clang loop vectorize(disable) unroll(disable)
  for (int k = 0; k < count; k++) magnitudes[k] = fabs(values[sources[k]]);
}

HOT_LOOP void equilibrateOnce(const Factorization& s, const double* magnitudes, double* sizes) {
  const int *starts = s.analysis->starts, *rows = s.analysis->rows, order = s.analysis->order;
  double* scales = s.scales;
  clear(order, sizes);
  for (int j = 0; j < order; j++) {
    Pair largest = both(sizes[j]);
    double scale = scales[j];
#pragma clang loop vectorize(disable) unroll(disable)
    for (int k = starts[j]; k < starts[j + 1]; k++) {
      // The maximum of pairs takes no branch.
      Pair size = both(magnitudes[k] * scale * scales[rows[k]]);
      sizes[rows[k]] = __builtin_wasm_pmax_f64x2(both(sizes[rows[k]]), size)[0];
      largest = __builtin_wasm_pmax_f64x2(largest, size);
    }
    if (largest[0] > 0) scales[j] /= sqrt(largest[0]);
  }
}

// Lists the front's indices: those that its children delayed, its own, and its border. False if there is no room.
HOT_LOOP bool listIndices(Factorization& s, int f) {
  const Analysis& a = *s.analysis;
  int delayed = 0, border = a.borderStarts[f + 1] - a.borderStarts[f];
  for (int c = a.firstChild[f]; c >= 0; c = a.nextSibling[c]) delayed += s.fronts[c].delayed;
  int summed = delayed + a.firstPivot[f + 1] - a.firstPivot[f], size = summed + border;
  if (size > s.indexRoom - s.indicesUsed || double(size) * size > s.stackTop - s.numbersUsed) return false;
  s.fronts[f] = {size, 0, summed, s.indicesUsed, s.numbersUsed, 0};
  int *indices = s.indices + s.indicesUsed, count = 0;
  auto add = [&](int index) { s.places[indices[count] = index] = count, count++; };
  for (int c = a.firstChild[f]; c >= 0; c = a.nextSibling[c]) {
    const Front& child = s.fronts[c];
    for (int k = 0; k < child.delayed; k++) add(s.indices[child.indicesAt + child.pivots + k]);
  }
  for (int j = a.firstPivot[f]; j < a.firstPivot[f + 1]; j++) add(j);
  for (int k = a.borderStarts[f]; k < a.borderStarts[f + 1]; k++) add(a.borders[k]);
  s.indicesUsed += size;
  s.largestFront = max(s.largestFront, size);
  return true;
}

HOT_LOOP void addUpdate(Factorization& s, const Front& child, double* matrix, int size) {
  int count = child.size - child.pivots;
  const int* indices = s.indices + child.indicesAt + child.pivots;
  const double* update = s.numbers + child.updateAt;
  Temporary<int> places(count);
  for (int i = 0; i < count; i++) places[i] = s.places[indices[i]];
  for (int j = 0; j < count; j++) {
    double* column = matrix + places[j] * size;
#pragma clang loop vectorize(disable) unroll(disable)
    for (int i = j; i < count; i++) column[places[i]] += *update++;
  }
  s.stackTop = max(s.stackTop, child.updateAt + triangle(count));
}

HOT_LOOP void assemble(Factorization& s, int f) {
  const Analysis& a = *s.analysis;
  int size = s.fronts[f].size;
  double* matrix = s.numbers + s.numbersUsed;
  clear(size * size, matrix);
  for (int j = a.firstPivot[f]; j < a.firstPivot[f + 1]; j++) {
    double* column = matrix + s.places[j] * size;
    for (int k = a.starts[j]; k < a.starts[j + 1]; k++) {
      column[s.places[a.rows[k]]] += s.values[a.sources[k]] * s.scales[j] * s.scales[a.rows[k]];
    }
  }
  for (int c = a.firstChild[f]; c >= 0; c = a.nextSibling[c]) addUpdate(s, s.fronts[c], matrix, size);
}

// Moves the columns from `first` up to `end` together. The target may be the matrix itself.
HOT_LOOP __attribute__((no_builtin)) double* pack(double* target, const double* matrix, int size, int first, int end) {
  for (int j = first; j < end; j++) {
    const double* column = matrix + j * size;
    int i = j;
#pragma clang loop vectorize(disable) unroll(disable)
    for (; i + 2 <= size; i += 2, target += 2) pairAt(target) = pairAt(column + i);
    if (i < size) *target++ = column[i];
  }
  return target;
}

bool store(Factorization& s, Front& front) {
  double* matrix = s.numbers + s.numbersUsed;
  front.delayed -= front.pivots;
  front.updateAt = s.stackTop -= triangle(front.size - front.pivots);
  if (s.stackTop < s.numbersUsed + front.size * front.size) return false;
  pack(s.numbers + s.stackTop, matrix, front.size, front.pivots, front.size);
  s.numbersUsed = pack(matrix, matrix, front.size, 0, front.pivots) - s.numbers;
  return true;
}

HOT_LOOP void substituteForward(const Factorization& s, const Front& front, double* x, double* local) {
  const int* indices = s.indices + front.indicesAt;
  const double* l = s.numbers + front.factorAt;
  int size = front.size;
  for (int i = 0; i < size; i++) local[i] = x[plain(indices[i])];
  for (int k = 0; k < front.pivots; l += size - k++) {
    double u = local[k];
    if (indices[k] >= 0) {
      subtractScaled(size - k - 1, local + k + 1, u, l + 1);
      local[k] *= l[0];
      continue;
    }
    double v = local[k + 1];
    const double* second = l + size - k;
    subtractScaled(size - k - 2, local + k + 2, u, l + 2);
    subtractScaled(size - k - 2, local + k + 2, v, second + 1);
    local[k] = l[0] * u + l[1] * v;
    local[++k] = l[1] * u + second[0] * v;
    l = second;
  }
  for (int i = 0; i < size; i++) x[plain(indices[i])] = local[i];
}

HOT_LOOP void substituteBack(const Factorization& s, const Front& front, double* x, double* local) {
  const int* indices = s.indices + front.indicesAt;
  int size = front.size;
  const double* l = s.numbers + front.factorAt + triangle(size) - triangle(size - front.pivots);
  for (int i = front.pivots; i < size; i++) local[i] = x[indices[i]];
  for (int k = front.pivots - 1; k >= 0; k--) {
    l -= size - k;
    int skipped = indices[k] < 0 ? 2 : 1, index = plain(indices[k]);
    local[k] = x[index] -= dot(size - k - skipped, l + skipped, local + k + skipped);
  }
}

}  // namespace
}  // namespace nsdp

using namespace nsdp;

// Equilibrates by Ruiz's method, so that the pivot test does not depend on units. False if a value is not finite.
KERNEL bool sparseBeginFactoring(Factorization& s) {
  const Analysis& a = *s.analysis;
  s.positive = s.negative = s.front = s.triedEnd = s.numbersUsed = s.indicesUsed = s.largestFront = 0;
  s.stackTop = s.numberRoom;
  if (!(largestMagnitude(a.entryCount, s.values) < INFINITY)) return false;
  Temporary<double> sizes(a.order), magnitudes(a.starts[a.order]);
  gatherMagnitudes(s, magnitudes);
  for (int j = 0; j < a.order; j++) s.scales[j] = 1;
  for (int pass = 0; pass < SCALING_PASSES; pass++) equilibrateOnce(s, magnitudes, sizes);
  return true;
}

// Goes on for about so many multiplications.
KERNEL Progress sparseFactorSome(Factorization& s, double threshold, double work) {
  constexpr int WORK_PER_ENTRY = 8, WORK_PER_PANEL = 200;
  while (s.front < s.analysis->frontCount) {
    if (work <= 0) return UNFINISHED;
    if (s.triedEnd == 0) {
      if (!listIndices(s, s.front)) return OUT_OF_ROOM;
      assemble(s, s.front);
    }
    Front& front = s.fronts[s.front];
    int candidates = front.delayed, before = front.pivots;
    s.triedEnd = min(s.triedEnd + PANEL, candidates);
    FrontalMatrix{s.numbers + s.numbersUsed, s.indices + front.indicesAt, front.size, front.pivots, s.positive, s.negative}
        .eliminate(s.triedEnd, threshold);
    work -= WORK_PER_PANEL + double(triangle(front.size - before)) * (front.pivots - before + WORK_PER_ENTRY);
    if (s.triedEnd < candidates) continue;
    if (!store(s, front)) return OUT_OF_ROOM;
    s.front++;
    s.triedEnd = 0;
  }
  return FINISHED;
}

// In place, and in the caller's order.
KERNEL void sparseSolve(const Factorization& s, double* b) {
  const Analysis& a = *s.analysis;
  Temporary<double> x(a.order), local(s.largestFront);
  for (int j = 0; j < a.order; j++) x[j] = b[a.originals[j]] * s.scales[j];
  for (int f = 0; f < a.frontCount; f++) substituteForward(s, s.fronts[f], x, local);
  for (int f = a.frontCount - 1; f >= 0; f--) substituteBack(s, s.fronts[f], x, local);
  for (int j = 0; j < a.order; j++) b[a.originals[j]] = x[j] * s.scales[j];
}

// Replaces b by b − Ax, and returns its size relative to the terms of the equilibrated equations.
KERNEL double sparseResidual(const Factorization& s, double* b, const double* x) {
  const Analysis& a = *s.analysis;
  double size = 0, error = 0;
  for (int j = 0; j < a.order; j++) {
    int column = a.originals[j];
    size = max(size, max(fabs(b[column]) * s.scales[j], fabs(x[column]) / s.scales[j]));
  }
  for (int j = 0; j < a.order; j++) {
    int column = a.originals[j];
    for (int k = a.starts[j]; k < a.starts[j + 1]; k++) {
      int row = a.originals[a.rows[k]];
      b[row] -= s.values[a.sources[k]] * x[column];
      if (row != column) b[column] -= s.values[a.sources[k]] * x[row];
    }
    error = max(fabs(b[column]) * s.scales[j], error) + 0 * error;
  }
  return size > 0 ? error / size : error;
}
