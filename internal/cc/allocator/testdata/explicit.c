/* An explicit list with boundary tags, for the 64-bit malloc lab. It is correct: the
 * tests plant their bugs in a copy. */
#include <assert.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memlib.h"
#include "mm.h"

#ifdef DRIVER
#define malloc mm_malloc
#define free mm_free
#define realloc mm_realloc
#define calloc mm_calloc
#endif

typedef struct block {
  size_t tag;
  struct block *next, *prev;
} block;

enum { TAG = sizeof(size_t), SMALLEST = 4 * TAG, CHUNK = 4096 };
static block *holes;

static size_t size_of(block *b) { return b->tag & ~(size_t)1; }
static block *after(block *b) { return (block *)((char *)b + size_of(b)); }
static size_t tag_before(block *b) { return ((size_t *)b)[-1]; }
static block *block_of(void *p) { return (block *)((char *)p - TAG); }
static size_t rounded(size_t n) { return (n + 4 * TAG - 1) / (2 * TAG) * (2 * TAG); }

static void set_tags(block *b, size_t size, int used) {
  b->tag = size | used;
  ((size_t *)((char *)b + size))[-1] = size | used;
}

static void push(block *b) {
  b->next = holes;
  b->prev = NULL;
  if (holes) holes->prev = b;
  holes = b;
}

static void pull(block *b) {
  if (b->prev) b->prev->next = b->next;
  if (!b->prev) holes = b->next;
  if (b->next) b->next->prev = b->prev;
}

static block *release(block *b, size_t size) {
  block *right = (block *)((char *)b + size);
  if (!(right->tag & 1)) {
    pull(right);
    size += size_of(right);
  }
  if (!(tag_before(b) & 1)) {
    size += tag_before(b);
    b = (block *)((char *)b - tag_before(b));
    pull(b);
  }
  set_tags(b, size, 0);
  push(b);
  return b;
}

static block *grow(size_t size) {
  char *fresh = mem_sbrk(size);
  if (fresh == (void *)-1) return NULL;
  block_of(fresh + size)->tag = 1;
  return release(block_of(fresh), size);
}

bool mm_init(void) {
  size_t *ends = mem_sbrk(2 * TAG);
  ends[0] = ends[1] = 1;
  holes = NULL;
  return true;
}

static void trim(block *b, size_t size, size_t need) {
  if (size - need < SMALLEST) need = size;
  set_tags(b, need, 1);
  if (need < size) release(after(b), size - need);
}

void *malloc(size_t n) {
  size_t need = rounded(n);
  block *b = holes;
  while (b && size_of(b) < need) b = b->next;
  if (!b) b = grow(need > CHUNK ? need : CHUNK);
  if (!b) return NULL;
  pull(b);
  trim(b, size_of(b), need);
  return &b->next;
}

void free(void *p) {
  release(block_of(p), size_of(block_of(p)));
}

void *realloc(void *p, size_t n) {
  if (!p) return malloc(n);
  size_t size = size_of(block_of(p));
  if (rounded(n) <= size) {
    trim(block_of(p), size, rounded(n));
    return p;
  }
  void *moved = malloc(n);
  if (!moved) return NULL;
  memcpy(moved, p, size - 2 * TAG);
  free(p);
  return moved;
}

void *calloc(size_t count, size_t n) {
  void *p = malloc(count * n);
  if (p) memset(p, 0, count * n);
  return p;
}
