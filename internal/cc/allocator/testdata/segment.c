/* It is given a segment. */
#include "allocator.h"
#include "chain.h"
#include "debug_break.h"

bool myinit(void *start, size_t size) {
  chain_add(start, size);
  return true;
}

void *mymalloc(size_t n) { return chain_take(n); }
void myfree(void *p) { chain_give(p); }
void *myrealloc(void *p, size_t n) { return chain_move(p, mymalloc(n), n); }
