/* A correct first-fit chain of blocks, for the other families to share. */
#include <stddef.h>
#include <string.h>

typedef struct chunk {
  size_t size; /* with this header */
  size_t free;
} chunk;

static char *chain_start, *chain_end;

static void chain_add(void *at, size_t size) {
  if (!chain_start) chain_start = at;
  *(chunk *)at = (chunk){size, 1};
  chain_end = (char *)at + size;
}

static size_t chain_need(size_t n) { return (n + 15) / 16 * 16 + sizeof(chunk); }

static void *chain_take(size_t n) {
  size_t need = chain_need(n);
  for (char *at = chain_start; at < chain_end; at += ((chunk *)at)->size) {
    chunk *c = (chunk *)at;
    while (c->free && at + c->size < chain_end && ((chunk *)(at + c->size))->free) {
      c->size += ((chunk *)(at + c->size))->size;
    }
    if (!c->free || c->size < need) continue;
    if (c->size > need) *(chunk *)(at + need) = (chunk){c->size - need, 1};
    *c = (chunk){need, 0};
    return c + 1;
  }
  return NULL;
}

static void chain_give(void *p) { ((chunk *)p - 1)->free = 1; }

static void *chain_move(void *old, void *to, size_t n) {
  if (!to || !old) return to;
  size_t had = ((chunk *)old - 1)->size - sizeof(chunk);
  memcpy(to, old, had < n ? had : n);
  chain_give(old);
  return to;
}
