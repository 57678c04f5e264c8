/* A malloc lab's memlib, for a recorded program that has an mm.c and comes without one. */
#include <stdint.h>
#include <string.h>
#include <unistd.h>

static _Alignas(4096) char heap[100 << 20];
static size_t used;

#define WEAK __attribute__((weak))
WEAK void mem_init(void) {}
WEAK void mem_deinit(void) {}
WEAK void mem_reset_brk(void) { used = 0; }

#define MEMLIB(prefix)                                                                           \
  WEAK void *prefix##_sbrk(intptr_t by) {                                                        \
    if ((int)by < 0 || (size_t)(int)by > sizeof heap - used) return (void *)-1;                  \
    return used += (size_t)(int)by, heap + used - (int)by;                                       \
  }                                                                                              \
  WEAK void *prefix##_heap_lo(void) { return heap; }                                             \
  WEAK void *prefix##_heap_hi(void) { return heap + used - 1; }                                  \
  WEAK size_t prefix##_heapsize(void) { return used; }                                           \
  WEAK size_t prefix##_pagesize(void) { return (size_t)getpagesize(); }                          \
  WEAK void *prefix##_memcpy(void *to, const void *from, size_t n) { return memcpy(to, from, n); } \
  WEAK void *prefix##_memset(void *to, int value, size_t n) { return memset(to, value, n); }
MEMLIB(mem) MEMLIB(mm)
