// The Schur complement Mᵢⱼ = tr(AᵢUAⱼV) = ⟨Aᵢ, UAⱼV⟩. As in Fujisawa, Kojima and Nakata's formulas for SDPA, the
// fullest Aⱼ come first, and UAⱼV is computed only where a later Aᵢ has an entry.
// Several j share each pass over the Aᵢ, in SIMD lanes.
#include "outer-products.h"

namespace nsdp {
namespace {

constexpr int LANES = 8, PAIRS = LANES / 2;
// Sums of up to this many outer products are evaluated for all lanes at once.
constexpr int FEW_TERMS = 16;
// A longer sum is multiplied out if more than this share of its entries is needed.
constexpr double DENSE_SHARE = 0.08;

struct Position {
  int row, column;
};

struct Sizes {
  int coefficients = 0, entries = 0, positions = 0;

  explicit Sizes(const Blocks& blocks) {
    blocks.forEach([&](int b, int order, int) {
      int first = blocks.firstCoefficient[b], end = blocks.firstCoefficient[b + 1];
      int count = blocks.starts[end] - blocks.starts[first];
      coefficients = max(coefficients, end - first);
      entries = max(entries, count);
      positions = max(positions, min(count, order * (order + 1) / 2));
    });
  }
};

class Assembler {
 public:
  Assembler(const Blocks& blocks, const Sizes& sizes)
      : blocks(blocks), products(blocks.largestOrder), sorted(sizes.coefficients),
        targetRows(sizes.coefficients), needed(sizes.coefficients), slots(sizes.entries),
        slotAt(blocks.largestOrder * blocks.largestOrder), positions(sizes.positions),
        table(size_t(sizes.positions) * LANES), slabs(FEW_TERMS * (blocks.largestOrder + 1) * 2 * LANES) {}

  // `placeOf` gives the target's row for a coefficient.
  template <class Place>
  void addBlock(const View& matrix, int block, const double* u, const double* v, Place placeOf) {
    target = matrix;
    order = blocks.orders[block];
    count = blocks.firstCoefficient[block + 1] - blocks.firstCoefficient[block];
    firstEntry = blocks.starts[blocks.firstCoefficient[block]];
    sortByEntries(blocks.firstCoefficient[block]);
    for (int i = 0; i < count; i++) targetRows[i] = placeOf(sorted[i]);
    numberPositions();
    for (int first = 0; first < count; first += LANES) {
      fillTable(first, u, v);
      addColumns(first);
      countWork(double(LANES) * (needed[first] + count - first));
    }
  }

 private:
  // A counting sort on the logarithm, which keeps similar coefficients in the order of their variables.
  HOT_LOOP void sortByEntries(int first) {
    int next[34] = {};
    auto rank = [&](int k) { return __builtin_clz(blocks.coefficient(k).count | 1); };
    for (int k = first; k < first + count; k++) next[rank(k) + 1]++;
    for (int r = 1; r < 34; r++) next[r] += next[r - 1];
    for (int k = first; k < first + count; k++) sorted[next[rank(k)]++] = k;
  }

  // From the last coefficient back, so that those from the i-th on use the first needed[i] positions.
  HOT_LOOP void numberPositions() {
    memset(slotAt, -1, order * order * sizeof(int));
    for (int i = count - 1, used = 0; i >= 0; needed[i--] = used) {
      for (int e = blocks.starts[sorted[i]]; e < blocks.starts[sorted[i] + 1]; e++) {
        int& slot = slotAt[blocks.rows[e] * order + blocks.columns[e]];
        if (slot < 0) positions[slot = used++] = {blocks.rows[e], blocks.columns[e]};
        slots[e - firstEntry] = slot;
      }
    }
  }

  // The table gets, for each lane's G = UAⱼV, the weight of an entry of Aᵢ in ⟨Aᵢ, G⟩.
  HOT_LOOP void fillTable(int first, const double* u, const double* v) {
    memset(table, 0, size_t(needed[first]) * LANES * sizeof(double));
    int slabCount = 0;
    for (int lane = 0; lane < min(LANES, count - first); lane++) {
      int terms = products.expand(blocks.coefficient(sorted[first + lane]), u, v, order);
      int wanted = needed[first + lane];
      if (terms <= FEW_TERMS) {
        for (; slabCount < terms; slabCount++) memset(slabs + slabCount * slabSize(), 0, slabSize() * sizeof(double));
        interleave(lane, terms);
      } else if (wanted > DENSE_SHARE * order * order) {
        multiplyOut(lane, terms, wanted);
      } else {
        sample(lane, terms, wanted);
      }
    }
    if (slabCount > 0) sampleSlabs(slabCount, needed[first]);
  }

  // Slab t holds, for each index, that entry of lₜ in every lane and then of rₜ. An odd count of indices keeps
  // the slabs off each other's cache lines.
  int slabSize() const { return (order | 1) * 2 * LANES; }

  HOT_LOOP void interleave(int lane, int terms) {
    for (int t = 0; t < terms; t++) {
      double* slab = slabs + t * slabSize() + lane;
      const double *l = products.left + t * order, *r = products.right + t * order;
#pragma clang loop vectorize(disable) unroll(disable)
      for (int i = 0; i < order; i++) slab[2 * LANES * i] = l[i], slab[2 * LANES * i + LANES] = r[i];
    }
  }

  HOT_LOOP void sampleSlabs(int slabCount, int wanted) {
    int stride = slabSize();
    for (int p = 0; p < wanted; p++) {
      auto [i, j] = positions[p];
      const double *a = slabs + 2 * LANES * i, *b = slabs + 2 * LANES * j;
      Pair sums[PAIRS] = {};
#pragma clang loop unroll(disable)
      for (int t = 0; t < slabCount; t++, a += stride, b += stride) {
        for (int k = 0; k < LANES; k += 2) {
          sums[k / 2] += pairAt(a + k) * pairAt(b + LANES + k) + pairAt(b + k) * pairAt(a + LANES + k);
        }
      }
      for (int k = 0; k < PAIRS; k++) pairAt(table + p * LANES + 2 * k) += (i == j ? 0.5 : 1) * sums[k];
    }
  }

  HOT_LOOP void multiplyOut(int lane, int terms, int wanted) {
    View g = square(products.work, order);
    multiply(g, byRows(products.left, terms, order).transposed(), byRows(products.right, terms, order));
    for (int p = 0; p < wanted; p++) {
      auto [i, j] = positions[p];
      table[p * LANES + lane] = i == j ? g(i, i) : g(i, j) + g(j, i);
    }
  }

  HOT_LOOP void sample(int lane, int terms, int wanted) {
    double *l = products.work, *r = products.left;
    transposeInto(l, products.left, terms, order);
    transposeInto(r, products.right, terms, order);
    for (int p = 0; p < wanted; p++) {
      auto [i, j] = positions[p];
      double entry = dot(terms, l + i * terms, r + j * terms);
      table[p * LANES + lane] = i == j ? entry : entry + dot(terms, l + j * terms, r + i * terms);
    }
  }

  HOT_LOOP void addColumns(int first) {
    const int *columns = targetRows + first, *slotOf = slots - firstEntry;
    const double *values = blocks.values, *weights = table;
    double* matrix = target.data;
    int stride = target.rowStride, lastColumn = 0;
    for (int lane = 0; lane < min(LANES, count - first); lane++) lastColumn = max(lastColumn, columns[lane]);
    bool adjacent = count - first >= LANES;
    for (int lane = 1; adjacent && lane < LANES; lane++) adjacent = columns[lane] == columns[0] + lane;
    for (int i = first; i < count; i++) {
      Pair sums[PAIRS] = {};
#pragma clang loop unroll(disable)
      for (int e = blocks.starts[sorted[i]], end = blocks.starts[sorted[i] + 1]; e < end; e++) {
        for (int k = 0; k < PAIRS; k++) sums[k] += values[e] * pairAt(weights + slotOf[e] * LANES + 2 * k);
      }
      int row = targetRows[i];
      if (adjacent && i >= first + LANES && row > lastColumn) {
        for (int k = 0; k < PAIRS; k++) pairAt(matrix + row * stride + columns[0] + 2 * k) += sums[k];
        continue;
      }
      if (i >= first + LANES && row > lastColumn) {
        for (int lane = 0; lane < LANES; lane++) matrix[row * stride + columns[lane]] += sums[lane / 2][lane % 2];
        continue;
      }
#pragma clang loop unroll(full)
      for (int lane = 0; lane < LANES; lane++) {
        if (first + lane > i) continue;
        matrix[max(row, columns[lane]) * stride + min(row, columns[lane])] += sums[lane / 2][lane % 2];
      }
    }
  }

  const Blocks& blocks;
  View target;
  OuterProducts products;
  // Of the block at hand.
  int order, count, firstEntry;
  // By rank in the sorted order.
  Temporary<int> sorted, targetRows, needed;
  // The number of the position of each entry, and of each (row, column).
  Temporary<int> slots, slotAt;
  Temporary<Position> positions;
  Temporary<double> table, slabs;
};

}  // namespace
}  // namespace nsdp

using namespace nsdp;

KERNEL void blocksAddSchurComplement(const Blocks& blocks, double* target, int size, const int* places, const double* u,
                                     const double* v) {
  Assembler assembler(blocks, Sizes(blocks));
  auto placeOf = [&](int k) { return places ? places[blocks.variables[k]] : blocks.variables[k]; };
  blocks.forEach([&](int b, int, int at) { assembler.addBlock(square(target, size), b, u + at, v + at, placeOf); });
}

KERNEL void blocksWriteSchurCliques(const Blocks& blocks, double* target, const double* u, const double* v) {
  Sizes sizes(blocks);
  Assembler assembler(blocks, sizes);
  Temporary<double> clique(size_t(sizes.coefficients) * sizes.coefficients);
  blocks.forEach([&](int b, int, int at) {
    int first = blocks.firstCoefficient[b], count = blocks.firstCoefficient[b + 1] - first;
    clear(count * count, clique);
    assembler.addBlock(square(clique, count), b, u + at, v + at, [&](int k) { return k - first; });
    for (int i = 0; i < count; target += ++i) copy(i + 1, target, clique + i * count);
  });
}
