#include "dense.h"
#include "tile.h"

namespace nsdp {
namespace {

// Below this many multiplications, packing costs more than it saves.
constexpr int SMALL_PRODUCT = 64;

void multiplyDirectly(const View& c, const View& a, const View& bt, double factor, double keep) {
  for (int i = 0; i < c.rows; i++) {
    for (int j = c.firstColumn(i); j < c.endColumn(i); j++) {
      double sum = 0;
      int end = min(a.endColumn(i), bt.endColumn(j));
#pragma clang loop vectorize(disable) unroll(disable)
      for (int k = max(a.firstColumn(i), bt.firstColumn(j)); k < end; k++) sum += a(i, k) * bt(j, k);
      c(i, j) = keep == 0 ? factor * sum : factor * sum + keep * c(i, j);
    }
  }
}

// y += factor · Σ xᵢ · (line i) over four lines, which loads and stores y a quarter as often as one at a time.
HOT_LOOP void addFourLines(int count, double* y, const double* lines, int stride, const double* x, double factor) {
  const double *first = lines, *second = first + stride, *third = second + stride, *fourth = third + stride;
  double p = factor * x[0], q = factor * x[1], r = factor * x[2], s = factor * x[3];
  int j = 0;
  for (; j + 2 <= count; j += 2) {
    pairAt(y + j) += (p * pairAt(first + j) + q * pairAt(second + j)) +
                     (r * pairAt(third + j) + s * pairAt(fourth + j));
  }
  if (j < count) y[j] += (p * first[j] + q * second[j]) + (r * third[j] + s * fourth[j]);
}

// y += factor · Ax, where A has contiguous rows or columns.
void addVectorProduct(double* y, const View& a, const double* x, double factor) {
  bool byRow = a.columnStride == 1 && (a.rowStride != 1 || a.rows == 1);
  View lines = byRow ? a : a.transposed();
  int i = 0;
  for (; !byRow && a.shape == Shape::full && i + 4 <= lines.rows; i += 4) {
    addFourLines(lines.columns, y, &lines(i, 0), lines.rowStride, x + i, factor);
  }
  for (; i < lines.rows; i++) {
    int first = lines.firstColumn(i), count = lines.endColumn(i) - first;
    if (byRow) y[i] += factor * dot(count, &lines(i, first), x + first);
    else addScaled(count, y + first, factor * x[i], &lines(i, first));
  }
}

void scaleRows(const View& c, double keep) {
  for (int i = 0; keep != 1 && i < c.rows; i++) {
    int first = c.firstColumn(i), count = c.endColumn(i) - first;
    double* row = c.columnStride == 1 ? &c(i, first) : &c(i, first + count - 1);
    if (keep == 0) clear(count, row);
    else scale(count, row, keep);
  }
}

struct Range {
  int first, end;
};

// The part of `depth` in which the strip at `row` is not zero.
Range nonzeroPart(const View& a, int row, Range depth) {
  return {max(depth.first, a.firstColumn(row)), min(depth.end, a.endColumn(row + TILE - 1))};
}

void packNonzeroPart(double* strip, const View& a, int row, Range depth) {
  auto [first, end] = nonzeroPart(a, row, depth);
  if (first < end) packStrip(strip + (first - depth.first) * TILE, a, row, first, end);
}

// Adds to the rows of C at `row` the product of their strip of A with the packed columns of B.
HOT_LOOP void addStripProduct(const View& c, const View& a, const View& bt, double factor, int row,
                              Range columns, Range depth) {
  alignas(16) static double strip[TILE * STRIP_DEPTH];
  Range wanted = nonzeroPart(c, row, columns), leftPart = nonzeroPart(a, row, depth);
  if (wanted.first >= wanted.end || leftPart.first >= leftPart.end) return;
  packNonzeroPart(strip, a, row, depth);
  bool wholeRows = row + TILE <= c.rows && c.columnStride == 1;
  Range inside = {c.firstColumn(row + TILE - 1), wholeRows ? c.endColumn(row) : 0};
  for (int j = wanted.first; j < wanted.end; j += TILE) {
    auto [first, end] = nonzeroPart(bt, j, leftPart);
    if (first >= end) continue;
    int skipped = (first - depth.first) * TILE;
    const double* right = panel + (j - columns.first) * (depth.end - depth.first) + skipped;
    if (j >= inside.first && j + TILE <= inside.end) {
      addTileProduct(&c(row, j), c.rowStride, factor, end - first, strip + skipped, right);
      continue;
    }
    double tile[TILE * TILE] = {};
    addTileProduct(tile, TILE, factor, end - first, strip + skipped, right);
    for (int i = row; i < min(row + TILE, c.rows); i++) {
      int last = min(j + TILE, c.endColumn(i));
#pragma clang loop vectorize(disable) unroll(disable)
      for (int k = max(j, c.firstColumn(i)); k < last; k++) c(i, k) += tile[(i - row) * TILE + k - j];
    }
  }
}

void addPackedProduct(const View& c, const View& a, const View& bt, double factor) {
  for (int k = 0; k < a.columns; k += STRIP_DEPTH) {
    Range depth = {k, min(k + STRIP_DEPTH, a.columns)};
    int width = PANEL_ENTRIES / (depth.end - k) / TILE * TILE;
    for (int first = 0; first < c.columns; first += width) {
      Range columns = {first, min(first + width, c.columns)};
      for (int j = first; j < columns.end; j += TILE) {
        packNonzeroPart(panel + (j - first) * (depth.end - k), bt, j, depth);
      }
      for (int i = 0; i < c.rows; i += TILE) addStripProduct(c, a, bt, factor, i, columns, depth);
      countWork(double(c.rows) * (columns.end - first) * (depth.end - k));
    }
  }
}

bool isPlainRow(const View& a) { return a.rows == 1 && a.columnStride == 1 && a.shape == Shape::full; }

}  // namespace

void multiply(const View& c, const View& a, const View& b, double factor, double keep) {
  View bt = b.transposed();
  if (double(c.rows) * c.columns * a.columns <= SMALL_PRODUCT) return multiplyDirectly(c, a, bt, factor, keep);
  bool byColumns = abs(c.columnStride) != 1 || (c.columns == 1 && c.rows > 1 && c.rowStride == 1);
  if (byColumns) return multiply(c.transposed(), bt, a.transposed(), factor, keep);
  scaleRows(c, keep);
  if (isPlainRow(c) && isPlainRow(a) && (b.rowStride == 1 || b.columnStride == 1)) {
    return addVectorProduct(c.data, bt, a.data, factor);
  }
  addPackedProduct(c, a, bt, factor);
}

void mirrorLower(const View& a) {
  // In bands, so that the columns being written stay in the cache.
  constexpr int BAND = 16;
  for (int band = 0; band < a.rows; band += BAND) {
    int end = min(band + BAND, a.rows);
    for (int j = 0; j < end; j++) {
#pragma clang loop vectorize(disable) unroll(disable)
      for (int i = max(band, j + 1); i < end; i++) a(j, i) = a(i, j);
    }
  }
}

void clearUpper(const View& a) {
  for (int i = 0; i < a.rows; i++) {
    if (a.columnStride == 1) clear(max(a.columns - i - 1, 0), &a(i, i + 1));
    for (int j = i + 1; a.columnStride != 1 && j < a.columns; j++) a(i, j) = 0;
  }
}

}  // namespace nsdp

using namespace nsdp;

KERNEL void denseMultiply(double* c, const double* a, const double* b, int rows, int depth, int columns,
                          bool transposeLeft, bool transposeRight) {
  multiply(byRows(c, rows, columns),
           transposeLeft ? byRows(a, depth, rows).transposed() : byRows(a, rows, depth),
           transposeRight ? byRows(b, columns, depth).transposed() : byRows(b, depth, columns));
}
