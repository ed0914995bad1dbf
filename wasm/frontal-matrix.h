// The dense work of a multifrontal factorization.
#pragma once

#include "dense.h"

namespace nsdp {

// Inlined, since most columns of a sparse factor are shorter than a call is long.
inline void subtractScaled(int count, double* target, double factor, const double* source) {
  int i = 0;
#pragma clang loop vectorize(disable) unroll(disable)
  for (; i + 2 <= count; i += 2) pairAt(target + i) -= factor * pairAt(source + i);
  if (i < count) target[i] -= factor * source[i];
}

// A symmetric matrix whose column j is stored from its diagonal on, at data[j·size + j]. An eliminated column holds
// L, with D⁻¹ in place of the diagonal. In a pivot of order 2 that includes the entry between the two columns, and
// the first one's index is complemented to say so.
struct FrontalMatrix {
  double* data;
  int* indices;
  int size, &pivots, &positive, &negative;

  double* column(int j) const { return data + j * size; }

  // Eliminates those columns before `end` that make entries of L no larger than 1/threshold.
  void eliminate(int end, double threshold);

 private:
  bool tryPivot(int k, int end, int updatedEnd, double threshold);
  double largestBeside(int k, int other) const;
  void exchange(int i, int j);
  void eliminateSingle(int updatedEnd, bool isNull);
  void eliminatePair(int updatedEnd);
  void updateRest(int first, int end);
};

}  // namespace nsdp
