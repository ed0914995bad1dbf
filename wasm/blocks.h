// Batches of symmetric blocks. A block vector holds one square matrix for each block, end to end.
#pragma once

#include "dense.h"

namespace nsdp {

// The lower triangle of one coefficient matrix Aᵢ.
struct Coefficient {
  int count;
  const int *rows, *columns;
  const double* values;
};

// The maps x ↦ Σ xᵢAᵢ of all blocks, as bindings/blocks.ts lays them out.
struct Blocks {
  int count, largestOrder;
  const int* orders;
  // Block b owns the coefficients from firstCoefficient[b] up to firstCoefficient[b + 1].
  const int* firstCoefficient;
  const int *variables, *starts, *rows, *columns;
  const double* values;

  Coefficient coefficient(int k) const {
    return {starts[k + 1] - starts[k], rows + starts[k], columns + starts[k], values + starts[k]};
  }

  // Calls visit(block, order, offset in a block vector).
  template <class Visit>
  void forEach(Visit visit) const {
    for (int b = 0, offset = 0; b < count; offset += orders[b] * orders[b], b++) visit(b, orders[b], offset);
  }
};

// Writes the transpose of a matrix that is stored by rows.
void transposeInto(double* target, const double* source, int rows, int columns);
// Whether no more than that share of the lower triangle is nonzero.
bool isSparse(const double* matrix, int order, double share);

}  // namespace nsdp
