/* An implicit list with boundary tags, as in the malloc lab. It has one bug.
 * docs/allocator.md shows how to find it. */
#include <string.h>

#include "memlib.h"
#include "mm.h"

#define WORD(p) (*(unsigned *)(p))
#define SIZE(p) (WORD(p) & ~7u)
#define USED(p) (WORD(p) & 1)

static char *first; /* the first block's header */

/* A tag at each end of a block has its size, and 1 if it is used. */
static void set_tags(char *block, unsigned size, int used) {
  WORD(block) = size | used;
  WORD(block + size - 4) = size | used;
}

/* A used tag of size 0 stands at each end of the heap. */
int mm_init(void) {
  char *start = mem_sbrk(8);
  WORD(start) = 1;
  WORD(start + 4) = 1;
  first = start + 4;
  return 0;
}

static char *coalesce(char *block) {
  unsigned size = SIZE(block);
  if (!USED(block + size)) {
    size += SIZE(block + size);
    WORD(block) = size;
  }
  if (!USED(block - 4)) {
    size += SIZE(block - 4);
    block -= SIZE(block - 4);
    set_tags(block, size, 0);
  }
  return block;
}

static char *extend_heap(unsigned size) {
  char *fresh = mem_sbrk(size);
  if (fresh == (void *)-1) return NULL;
  set_tags(fresh - 4, size, 0);
  WORD(fresh - 4 + size) = 1;
  return coalesce(fresh - 4);
}

static char *find_fit(unsigned need) {
  for (char *block = first; SIZE(block) > 0; block += SIZE(block)) {
    if (!USED(block) && SIZE(block) >= need) return block;
  }
  return extend_heap(need > 256 ? need : 256);
}

void *mm_malloc(size_t n) {
  unsigned need = (n + 15) & ~7u;
  char *block = find_fit(need);
  if (!block) return NULL;
  unsigned rest = SIZE(block) - need;
  set_tags(block, rest < 16 ? need + rest : need, 1);
  if (rest >= 16) set_tags(block + need, rest, 0);
  return block + 4;
}

void mm_free(void *p) {
  char *block = (char *)p - 4;
  set_tags(block, SIZE(block), 0);
  coalesce(block);
}
