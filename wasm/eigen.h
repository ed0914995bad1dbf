// Include this in place of <Eigen/Core>: it turns on Eigen's SSE2 path, which Emscripten maps to WASM SIMD.
#pragma once

#define EIGEN_MPL2_ONLY
#define EIGEN_NO_IO
#define EIGEN_NO_CPUID
#define EIGEN_DONT_PARALLELIZE
// The benchmark's peer is Eigen as it comes.
#ifndef STOCK_EIGEN
// Products and triangular solves go to blas.cpp, which is faster than Eigen's own code and keeps it out of the module.
#define EIGEN_USE_BLAS
// WebAssembly has no aligned loads to gain from, so loops need no code to reach an aligned address.
#define EIGEN_MAX_ALIGN_BYTES 0
#endif

#include <Eigen/src/Core/util/Macros.h>
// Under this name Eigen emits x86 assembly.
#undef EIGEN_COMP_GNUC
#define EIGEN_COMP_GNUC 0
#include <Eigen/Core>

namespace nsdp {
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
}
