// What every kernel needs: the export marker, SIMD pairs, temporaries and views of matrices.
#pragma once

#include <emscripten/em_macros.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// Exports a function under its own name.
#define KERNEL extern "C" EMSCRIPTEN_KEEPALIVE

// Engines start a function in a baseline compiler and switch to optimized code only at a later call, so a hot
// loop belongs in a small function that is called often.
#define HOT_LOOP __attribute__((noinline))

namespace nsdp {

constexpr double EPSILON = 0x1p-52;

template <class T>
inline T min(T a, T b) { return b < a ? b : a; }
template <class T>
inline T max(T a, T b) { return a < b ? b : a; }
template <class T>
inline void swap(T& a, T& b) {
  T first = a;
  a = b;
  b = first;
}

// One SIMD register.
using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));
inline Pair& pairAt(double* at) { return *reinterpret_cast<Pair*>(at); }
inline Pair pairAt(const double* at) { return *reinterpret_cast<const Pair*>(at); }
inline Pair both(double value) { return Pair{value, value}; }

// An uninitialized array that lasts for its scope. Nothing allocated in C++ may outlive the call from
// JavaScript, because all of it is freed when memory runs out: lasting state belongs in a Workspace.
template <class T>
class Temporary {
 public:
  explicit Temporary(size_t count) : data(local) {
    // Saturates, so that a size past the address space fails and does not wrap around.
    if (count > ON_STACK) data = static_cast<T*>(malloc(min(count, ~size_t(0) / sizeof(T)) * sizeof(T)));
  }
  Temporary(const Temporary&) = delete;
  ~Temporary() {
    if (data != local) free(data);
  }
  operator T*() const { return data; }

 private:
  static constexpr size_t ON_STACK = 128;
  alignas(16) T local[ON_STACK];
  T* data;
};

// Long loops report their work here. It does not return if the caller's time is up.
void countWork(double multiplications);

// The entries that a view covers. Those outside it are never written, and count as zeros when read.
enum class Shape { full, lower, upper };

// A window on a matrix that is stored elsewhere. One of its strides is 1 or -1.
struct View {
  double* data;
  int rows, columns, rowStride, columnStride;
  Shape shape = Shape::full;

  double& operator()(int i, int j) const { return data[i * rowStride + j * columnStride]; }
  View block(int i, int j, int height, int width) const {
    return {&(*this)(i, j), height, width, rowStride, columnStride};
  }
  View lower() const { return {data, rows, columns, rowStride, columnStride, Shape::lower}; }
  View upper() const { return {data, rows, columns, rowStride, columnStride, Shape::upper}; }
  View transposed() const {
    Shape flipped = shape == Shape::full ? shape : shape == Shape::lower ? Shape::upper : Shape::lower;
    return {data, columns, rows, columnStride, rowStride, flipped};
  }
  // Row i covers the columns from firstColumn(i) up to, but without, endColumn(i).
  int firstColumn(int i) const { return shape == Shape::upper ? min(i, columns) : 0; }
  int endColumn(int i) const { return shape == Shape::lower ? min(i + 1, columns) : columns; }
};

inline View byRows(const double* data, int rows, int columns) {
  return {const_cast<double*>(data), rows, columns, columns, 1};
}
inline View square(const double* data, int order) { return byRows(data, order, order); }
inline View column(const double* data, int length) { return byRows(data, length, 1); }

}  // namespace nsdp
