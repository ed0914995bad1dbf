// The BLAS routines that our uses of Eigen call, on the kernels' own products and triangular solves. Matrices are
// stored by columns. A use of Eigen that needs another routine fails to link.
#include "dense.h"

using namespace nsdp;

namespace {

// `rows` and `columns` are those of the result, after any transposition.
View operand(const double* data, int rows, int columns, int stride, char transposition = 'N') {
  double* entries = const_cast<double*>(data);
  return transposition == 'N' ? View{entries, rows, columns, 1, stride} : View{entries, rows, columns, stride, 1};
}

// B ← T⁻¹B with ones for T's diagonal, whose places hold the other factor's.
void solveUnitTriangular(const View& t, const View& b) {
  Temporary<double> diagonal(t.rows);
  for (int i = 0; i < t.rows; i++) diagonal[i] = t(i, i), t(i, i) = 1;
  solveTriangular(t, b);
  for (int i = 0; i < t.rows; i++) t(i, i) = diagonal[i];
}

}  // namespace

// C ← α·op(A)·op(B) + β·C
extern "C" int dgemm_(const char* opA, const char* opB, const int* rows, const int* columns, const int* depth,
                      const double* alpha, const double* a, const int* strideA, const double* b, const int* strideB,
                      const double* beta, double* c, const int* strideC) {
  multiply(operand(c, *rows, *columns, *strideC), operand(a, *rows, *depth, *strideA, *opA),
           operand(b, *depth, *columns, *strideB, *opB), *alpha, *beta);
  return 0;
}

// y ← α·op(A)·x + y. Eigen passes β = 1, and a contiguous vector where it runs along A's columns.
extern "C" int dgemv_(const char* op, const int* rows, const int* columns, const double* alpha, const double* a,
                      const int* stride, const double* x, const int* stepX, const double*, double* y,
                      const int* stepY) {
  for (int j = 0; j < *columns; j++, a += *stride) {
    if (*op == 'N') addScaled(*rows, y, *alpha * x[j * *stepX], a);
    else y[j * *stepY] += *alpha * dot(*rows, a, x);
  }
  return 0;
}

// B ← op(A)⁻¹B on the left side, or B·op(A)⁻¹ on the right. Eigen passes α = 1.
extern "C" int dtrsm_(const char* side, const char* triangle, const char* op, const char* diagonal, const int* rows,
                      const int* columns, const double*, const double* a, const int* strideA, double* b,
                      const int* strideB) {
  bool onLeft = *side == 'L';
  int order = onLeft ? *rows : *columns;
  View t = operand(a, order, order, *strideA), right = operand(b, *rows, *columns, *strideB);
  t = *triangle == 'L' ? t.lower() : t.upper();
  if ((*op == 'N') != onLeft) t = t.transposed();
  (*diagonal == 'U' ? solveUnitTriangular : solveTriangular)(t, onLeft ? right : right.transposed());
  return 0;
}
