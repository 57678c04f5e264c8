/* The system's malloc has no hooks in it. So the memory that it holds is worked out from where its
 * break is and, for a block beyond the break, from the pages that the block is on. */
#pragma once
#include "memory.h"

static void note_pages(enum event_kind kind, const char *p, size_t n) {
  const uintptr_t header = 2 * sizeof(size_t), first = ((uintptr_t)p - header) / page_size * page_size;
  if ((uintptr_t)(p - heap) < brk_at) return;
  add_event(kind, NULL, (char *)first - heap, pages_for((uintptr_t)p + n - first) * page_size, 0, 0);
}

/* note_system is called after a call that gave up one block and got another. Either may be NULL. */
static void note_system(const struct block *old, const char *p, size_t n) {
#ifdef __GLIBC__ /* glibc gives each block beyond the break a mapping of its own. */
  if (old) note_pages(SHRINK, old->at, old->size);
  uintptr_t now = (uintptr_t)((char *)sbrk(0) - heap);
  if (now > brk_at) add_event(GROW, NULL, (int64_t)brk_at, now - brk_at, 0, 0);
  if (now < brk_at) add_event(SHRINK, NULL, (int64_t)now, brk_at - now, 0, 0);
  brk_at = now;
#endif
  (void)old;
  if (p) note_pages(GROW, p, n);
}
