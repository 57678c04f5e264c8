/* A static array, beside a larger variable that is not the heap. */
#include "chain.h"
#include "mymalloc.h"

static int statistics[5000];
static _Alignas(16) char memory[4096];

void start_heap(void) { chain_add(memory, sizeof memory); }

void *mymalloc(size_t n, char *file, int line) {
  if (!chain_start) start_heap();
  statistics[line]++;
  void *p = chain_take(n);
  if (!p) fprintf(stderr, "%s:%d: no room\n", file, line);
  return p;
}

void myfree(void *p, char *file, int line) { chain_give(p); }
