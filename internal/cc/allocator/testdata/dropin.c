/* It replaces the C library's, with sbrk for small blocks and a mapping for each large one. */
#include <sys/mman.h>

#include "chain.h"

void *sbrk(int by);

enum { LARGE = 3000, MAPPED = 2 };

void *malloc(size_t n) {
  if (n >= LARGE) {
    chunk *c = mmap(NULL, chain_need(n), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (c == MAP_FAILED) return NULL;
    *c = (chunk){chain_need(n), MAPPED};
    return c + 1;
  }
  void *p = chain_take(n);
  if (p) return p;
  chain_add(sbrk(4096), 4096);
  return chain_take(n);
}

void free(void *p) {
  chunk *c = (chunk *)p - 1;
  if (c->free == MAPPED) {
    munmap(c, c->size);
  } else {
    chain_give(p);
  }
}

void *calloc(size_t count, size_t n) { return memset(malloc(count * n), 0, count * n); }
