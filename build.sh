#!/usr/bin/env bash
# Builds everything from source: wasm/kernels.wasm, which needs Emscripten and Eigen, and then the package in dist/.
set -euo pipefail
cd "$(dirname "$0")"

bash wasm/build.sh
node scripts/install-tools.js
node scripts/build.js
