#!/usr/bin/env bash
# Compiles wasm/*.cpp to wasm/kernels.wasm. Needs Emscripten 3.1.6 and Eigen 3.4.0 to give the committed bytes.
# Usage: wasm/build.sh [OUTPUT [EXTRA.cpp...]]. The benchmark adds its peers that way.
set -euo pipefail
export LC_ALL=C

output=$(realpath -m "${1:-$(dirname "$0")/kernels.wasm}")
extras=()
for file in "${@:2}"; do extras+=("$(realpath "$file")"); done
cd "$(dirname "$0")"

eigen=${EIGEN_INCLUDE:-/usr/include/eigen3}
if ! command -v em++ >/dev/null || [[ ! -f $eigen/Eigen/Core ]]; then
  echo "The kernels need em++ on the PATH and Eigen in $eigen, or where EIGEN_INCLUDE says" >&2
  echo '(Debian: emscripten, libeigen3-dev). `npm install` builds the package from the committed kernels.' >&2
  exit 1
fi

compile=(-std=c++17 -O3 -DNDEBUG -msimd128 -msse2 -mbulk-memory -fno-exceptions -fno-rtti -fno-math-errno
  -fno-threadsafe-statics -Wall -I. -Iinclude -isystem "$eigen")
# Eigen vectorizes its own loops. Vectorizing and unrolling their remainders would more than double its code.
with_eigen=(-fno-vectorize -fno-slp-vectorize -fno-unroll-loops)
# Linking at -O1 keeps wasm-opt from inlining the inner kernels, which engines optimize one function at a time.
link=(-O1 --no-entry -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH -sINITIAL_MEMORY=16MB -sMAXIMUM_MEMORY=2GB
  -sTOTAL_STACK=1MB -Wl,--strip-all --oformat=bare -Wno-experimental)

cache=${TMPDIR:-/tmp}/nsdp-objects-$(id -u)
mkdir -p "$cache"
toolchain=$(emcc -dumpversion)

# Prints a source file and, recursively, the headers that it includes in quotes.
with_headers() {
  cat "$1"
  sed -n 's/^#include "\(.*\)".*/\1/p' "$1" | while read -r header; do with_headers "$header"; done
}

objects=()
for source in *.cpp "${extras[@]}"; do
  flags=("${compile[@]}")
  if grep -q '^#include "eigen' "$source" && ! grep -q STOCK_EIGEN "$source"; then flags+=("${with_eigen[@]}"); fi
  object=$cache/$({ echo "$toolchain ${flags[*]}" && with_headers "$source"; } | sha256sum | cut -c1-32).o
  if [[ ! -f $object ]]; then
    echo "compiling $source" >&2
    em++ "${flags[@]}" -c "$source" -o "$object.$$.o"
    mv "$object.$$.o" "$object"
  fi
  objects+=("$object")
done

em++ "${link[@]}" "${objects[@]}" -o "$output"
chmod -x "$output"
echo "$(basename "$output"): $(wc -c <"$output") bytes" >&2
