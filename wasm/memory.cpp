// Workspaces own lasting memory. Every other allocation, Eigen's included, is a temporary and is kept on a
// list, so that a kernel can be abandoned without a leak when memory or time runs out.
#include "kernel.h"

extern "C" void* emscripten_builtin_memalign(size_t alignment, size_t bytes);
extern "C" void emscripten_builtin_free(void* pointer);
// Throws in JavaScript, which unwinds every C++ frame without running its destructors.
extern "C" [[noreturn]] __attribute__((import_module("env"), import_name("outOfMemory"))) void outOfMemory();
extern "C" [[noreturn]] __attribute__((import_module("env"), import_name("interrupt"))) void interrupt();
extern "C" __attribute__((import_module("env"), import_name("shouldStop"))) bool shouldStop();

namespace {

constexpr size_t ALIGNMENT = 16;
// Memory ends here, and larger requests could wrap around in the allocator's arithmetic.
constexpr size_t LARGEST_REQUEST = 0x7fff0000;

struct alignas(ALIGNMENT) Link {
  Link *previous, *next;
  size_t bytes;
};
Link temporaries = {&temporaries, &temporaries, 0};

void freeTemporaries() {
  while (temporaries.next != &temporaries) free(temporaries.next + 1);
}

void* allocateOrAbandon(size_t bytes) {
  void* pointer = bytes > LARGEST_REQUEST ? nullptr : emscripten_builtin_memalign(ALIGNMENT, bytes);
  if (pointer) return pointer;
  freeTemporaries();
  outOfMemory();
}

}  // namespace

void nsdp::countWork(double multiplications) {
  // A few milliseconds.
  constexpr double WORK_BETWEEN_POLLS = 1e7;
  static double work = 0;
  if ((work += multiplications) < WORK_BETWEEN_POLLS) return;
  work = 0;
  if (!shouldStop()) return;
  freeTemporaries();
  interrupt();
}

extern "C" void* malloc(size_t bytes) {
  Link* link = static_cast<Link*>(allocateOrAbandon(nsdp::min(bytes, LARGEST_REQUEST) + sizeof(Link)));
  *link = {&temporaries, temporaries.next, bytes};
  temporaries.next = link->next->previous = link;
  return link + 1;
}

extern "C" void free(void* pointer) {
  if (!pointer) return;
  Link* link = static_cast<Link*>(pointer) - 1;
  link->previous->next = link->next;
  link->next->previous = link->previous;
  emscripten_builtin_free(link);
}

// Without no_builtin the compiler would turn this body into a call to calloc.
extern "C" __attribute__((no_builtin)) void* calloc(size_t count, size_t size) {
  return memset(malloc(count * size), 0, count * size);
}

extern "C" void* realloc(void* pointer, size_t bytes) {
  void* moved = malloc(bytes);
  if (pointer) memcpy(moved, pointer, nsdp::min(bytes, (static_cast<Link*>(pointer) - 1)->bytes));
  free(pointer);
  return moved;
}

KERNEL void* allocate(size_t bytes) { return allocateOrAbandon(bytes); }
KERNEL void release(void* pointer) { emscripten_builtin_free(pointer); }
