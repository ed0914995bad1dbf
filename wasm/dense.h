// The dense routines that other kernels build on. Transposes and triangles are properties of the views:
//   multiply(c.lower(), a, a.transposed())                    the lower triangle of AAᵀ, at half the cost
//   multiply(c, l.lower(), b)                                 a triangular product, at half the cost
//   solveTriangular(l.lower().transposed(), b)                B ← L⁻ᵀB
//   solveTriangular(l.lower(), b.transposed())                B ← BL⁻ᵀ
#pragma once

#include "kernel.h"

namespace nsdp {

double dot(int length, const double* a, const double* b);
// target += factor · source
void addScaled(int length, double* target, double factor, const double* source);
void scale(int length, double* target, double factor);
// On short arrays these are faster than memset and memcpy, which call out of WebAssembly.
void clear(int length, double* target);
void copy(int length, double* target, const double* source);
// NaN if an entry is not finite.
double largestMagnitude(int length, const double* a);

// C ← factor·AB + keep·C. With keep = 0, C need not be initialized. C must not overlap A or B.
void multiply(const View& c, const View& a, const View& b, double factor = 1, double keep = 0);
// Copies the lower triangle onto the upper one.
void mirrorLower(const View& a);
// Zeroes the entries above the diagonal.
void clearUpper(const View& a);

// B ← T⁻¹B, where T has the shape lower or upper.
void solveTriangular(const View& t, const View& b);
// Inverts the lower triangle in place.
void invertLower(const View& l);

// Replaces the lower triangle of A, which is stored by rows, by L with LLᵀ = A. False unless A is positive
// definite and finite.
bool cholesky(const View& a);
// The same for a matrix with both triangles, skipping zeros for as long as that pays. The upper triangle is lost.
bool choleskySkippingZeros(const View& a);
// B ← (LLᵀ)⁻¹B
void choleskySolve(const View& l, const View& b);
// Writes both triangles of (LLᵀ)⁻¹. The result may be L itself.
void choleskyInverse(const View& result, const View& l);

// These read the lower triangle of `a`, stored by rows, and overwrite all of it. The values ascend, and
// symmetricEigen leaves eigenvector k in row k. An entry that is not finite makes every result NaN.
void symmetricEigenvalues(int order, double* a, double* values);
void symmetricEigen(int order, double* a, double* values);

}  // namespace nsdp
