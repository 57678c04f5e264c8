/* Its names are its own, it maps a region of the size that it is told, and it has a main. */
#include <sys/mman.h>

#include "chain.h"

void init_block(void *at, size_t size) { chain_add(at, size); }

int init_heap(int size_of_region) {
  init_block(mmap(NULL, size_of_region, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0), size_of_region);
  return 0;
}

void *balloc(int n) { return chain_take(n); }

int bfree(void *p) {
  chain_give(p);
  return 0;
}

int main(void) { return init_heap(4096) || bfree(balloc(8)); }
