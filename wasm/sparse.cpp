// Products with a matrix in compressed rows.
#include "dense.h"

using namespace nsdp;

// bindings/sparse.ts lays this out field by field.
struct Sparse {
  int rows;
  const int *starts, *indices;
  const double* values;
};

// target += factor · Ax
KERNEL void sparseAddProduct(double* target, double factor, const Sparse* matrix, const double* x) {
  auto [rows, starts, indices, values] = *matrix;
  for (int i = 0; i < rows; i++) {
    double sum = 0;
    for (int k = starts[i]; k < starts[i + 1]; k++) sum += values[k] * x[indices[k]];
    target[i] += factor * sum;
  }
}

// target += factor · Aᵀy
KERNEL void sparseAddTransposedProduct(double* target, double factor, const Sparse* matrix, const double* y) {
  auto [rows, starts, indices, values] = *matrix;
  for (int i = 0; i < rows; i++) {
    double weight = factor * y[i];
    for (int k = starts[i]; k < starts[i + 1]; k++) target[indices[k]] += weight * values[k];
  }
}
