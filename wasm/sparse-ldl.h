// The multifrontal LDLᵀ factorization of Duff and Reid, "The multifrontal solution of indefinite sparse symmetric
// linear equations". Indices are those of the fill-reducing order unless a comment says otherwise.
#pragma once

#include "dense.h"

namespace nsdp {

// What the pattern alone decides, as bindings/sparse-ldl.ts lays it out.
struct Analysis {
  int order, entryCount, frontCount;
  // The caller's index at each place.
  int* originals;
  // The lower triangle by columns: each entry's row, and its place in the caller's list.
  int *starts, *rows, *sources;
  // Front f eliminates the indices from firstPivot[f] up to firstPivot[f + 1]. Children come before their parent.
  int *firstPivot, *firstChild, *nextSibling;
  // The later indices that each front updates, ascending.
  int *borderStarts, *borders;
};

// A front as it was factored. Pivots that it found too small are left to its parent.
struct Front {
  int size, pivots, delayed;
  // Where its indices, its columns of L and its update of the parent begin.
  int indicesAt, factorAt, updateAt;
};

struct Factorization {
  const Analysis* analysis;
  // In the caller's order.
  const double* values;
  // By index: the equilibration, and a place in the front at hand.
  double* scales;
  int* places;
  Front* fronts;
  // The columns of L grow from the start of `numbers`, and the stack of updates from its end.
  double* numbers;
  int* indices;
  int numberRoom, indexRoom;
  int positive, negative;
  // Where an interrupted factorization goes on.
  int front, triedEnd, numbersUsed, indicesUsed, stackTop, largestFront;
};

}  // namespace nsdp
