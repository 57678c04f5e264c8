/* The driver makes a trace's calls on an allocator, and checks every answer. It is
 * linked with the allocator and with a few lines of glue, which call its entry
 * points by their own names. It includes none of the allocator's headers.
 *
 * It is one translation unit, so that the hooks can be inlined. The headers below
 * are its parts, in order.
 */
#define _GNU_SOURCE
#define _DARWIN_C_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/ucontext.h>
#include <unistd.h>
#if __has_include(<execinfo.h>)
#include <execinfo.h>
#define HAS_BACKTRACE
#endif
#ifndef SI_KERNEL
#define SI_KERNEL (-1000)
#endif
#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

static uintptr_t stack_top;

static void *reserve(void *hint, size_t n) {
  void *p = mmap(hint, n + 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON | MAP_NORESERVE, -1, 0);
  if (p == MAP_FAILED) perror("the driver can't reserve memory"), _exit(1);
  return p;
}

#include "report.h"
#include "state.h"
#include "memory.h"
#include "hooks.h"
#include "deaths.h"
#include "system.h"

/* The glue. */
extern const int hs_has_realloc, hs_has_calloc;
int hs_call_init(void *segment, size_t size);
void *hs_call_malloc(size_t n);
void *hs_call_calloc(size_t count, size_t n);
void *hs_call_realloc(void *p, size_t n);
void hs_call_free(void *p);

static void enter(void) { ticks = 0, inside = 1; }

static void leave(void) {
  settle();
  inside = 0;
}

static size_t checked(size_t n) { return orders->system ? 0 : n < CHECKED_BYTES ? n : CHECKED_BYTES; }

/* A new payload is filled with a pattern that is never zero, and that is a wild
 * address or a huge size to an allocator that takes it for its own. protocol.go has
 * the same. */
enum { PATTERN_PERIOD = 126 };
static char *pattern;

static void fill_payload(struct block *b, size_t from) {
  size_t n = checked(b->size), start = (2 * report->call + b->size % 2 + from) % PATTERN_PERIOD;
  if (from >= n) return;
  copy_bytes(b->at + from, pattern + start, n - from);
  if (detailed()) tell(PATTERN, NULL, b->at + from - heap, n - from, start, 0);
}

/* differs returns the offset of the first byte that differs, or n. */
static size_t differs(const char *a, const char *b, size_t n) {
  size_t i = 0;
  while (i + 8 <= n && load(a + i, 8) == load(b + i, 8)) i += 8;
  while (i < n && a[i] == b[i]) i++;
  return i;
}

static void check_contents(enum bug_kind kind, const char *at, const struct block *b, size_t n) {
  size_t wrong = differs(at, b->copy, checked(n));
  if (wrong < checked(n)) fail(kind, at + wrong - heap, wrong, (uint64_t)(b - blocks));
}

static void set_alive(struct block *b, int alive) {
  b->alive = (uint32_t)alive;
  if (!orders->system) mark_live((uintptr_t)(b->at - heap), b->size, alive);
}

/* retire is called before a block is given back. Its bytes are the allocator's again. */
static void retire(struct block *b) {
  check_contents(CHANGED, b->at, b, b->size);
  set_alive(b, 0);
}

static void give_back(struct block *b) {
  retire(b);
  enter();
  hs_call_free(b->at);
  leave();
}

static void check_place(const char *p, size_t n) {
  uintptr_t at = (uintptr_t)p - (uintptr_t)heap;
  if (orders->system) return;
  if (!obtained(at, n)) fail(BLOCK_OUTSIDE, (intptr_t)at, n, 0);
  if (any_live(at, n)) fail(OVERLAP, (int64_t)at, n, owner_of(p, n));
}

static char *allocate(size_t n) {
  enter();
  char *p = hs_call_malloc(n);
  leave();
  if (p) check_place(p, n);
  return p;
}

static char *allocate_zeroed(size_t count, size_t each) {
  size_t n = count * each;
  if (!hs_has_calloc) {
    char *p = allocate(n);
    if (p && !orders->system) fill_bytes(p, 0, n);
    if (p && detailed()) tell(FILL, NULL, p - heap, n, 0, 0), tell(TOUCH, NULL, p - heap, n, 0, 0);
    return p;
  }
  enter();
  char *p = hs_call_calloc(count, each);
  leave();
  if (p) check_place(p, n);
  for (size_t i = 0; p && !orders->system && i < n; i++) {
    if (p[i]) fail(NOT_ZEROED, p + i - heap, i, 0);
  }
  return p;
}

/* An allocator with no realloc gets a malloc, a copy and a free. */
static char *move_by_hand(struct block *old, size_t n) {
  char *p = allocate(n);
  if (!p || !old) return p;
  size_t kept = checked(n < old->size ? n : old->size);
  copy_bytes(p, old->at, kept);
  if (detailed()) tell(COPY, NULL, p - heap, kept, (uint64_t)(old->at - heap), 0);
  give_back(old);
  return p;
}

static char *reallocate(struct block *old, size_t n) {
  if (!hs_has_realloc) return move_by_hand(old, n);
  if (old) retire(old);
  enter();
  char *p = hs_call_realloc(old ? old->at : NULL, n);
  leave();
  if (p) check_place(p, n);
  if (old && !p) { /* it failed, so the old block must be as it was */
    check_place(old->at, old->size);
    check_contents(LOST_DATA, old->at, old, old->size);
    set_alive(old, 1);
  }
  return p;
}

/* adopt makes a block of what this call returned. The first bytes are already set. */
static void adopt(char *p, size_t n, size_t already_set) {
  struct block *b = &blocks[report->call];
  *b = (struct block){p, NULL, n, (uint32_t)report->call, 0};
  set_alive(b, 1);
  fill_payload(b, already_set);
  if (!checked(n)) return;
  b->copy = malloc(checked(n));
  if (!b->copy) perror("the driver can't keep a copy of a payload"), _exit(1);
  copy_bytes(b->copy, p, checked(n));
}

static void discard_copy(struct block *b) {
  if (b && !b->alive) free(b->copy), b->copy = NULL;
}

/* pointed_at is the live block that a call's pointer is for, or NULL: a mistake of the
 * traced program's, which is not passed on. A free must have the block's start. */
static struct block *pointed_at(const struct order *o, char **p) {
  struct block *from = &blocks[o->origin == EARLIER_CALL ? blocks[o->from].origin : 0];
  int writes = o->function >= MEMSET;
  if (o->origin == NOWHERE || (o->origin == EARLIER_CALL && from == blocks)) return NULL;
  if (o->offset != (intptr_t)o->offset) return NULL;
  *p = (o->origin == BARE_ADDRESS ? heap : from->at) + o->offset;
  if (o->origin == BARE_ADDRESS || (o->offset && !writes)) from = &blocks[owner_of(*p, 1)];
  if (!from->alive || *p < from->at || *p >= from->at + from->size) return NULL;
  return (writes ? o->size <= (uint64_t)(from->at + from->size - *p) : *p == from->at) ? from : NULL;
}

static void write_payload(const struct order *o, struct block *b, char *p) {
  size_t offset = (size_t)(p - b->at), n = (size_t)o->size;
  if (offset >= checked(b->size) || !n) return;
  if (n > checked(b->size) - offset) n = checked(b->size) - offset;
  if (o->function == MEMSET) fill_bytes(p, o->fill, n);
  if (o->function == STRCPY) copy_bytes(p, (const char *)orders + o->count, n);
  copy_bytes(b->copy + offset, p, n);
  if (detailed()) tell(TOUCH, NULL, p - heap, n, 0, 0);
}

/* make_call returns the block that the call got, if it got one. */
static char *make_call(const struct order *o) {
  const uint64_t too_large = 1u << 31;
  char *p = NULL;
  struct block *old = o->function >= REALLOC ? pointed_at(o, &p) : NULL;
  int from_null = o->origin == NOWHERE || (o->origin == EARLIER_CALL && !blocks[o->from].origin);
  uint64_t n = o->function == CALLOC ? o->size * o->count : o->size;
  if (o->keep && o->origin == EARLIER_CALL) blocks[report->call].origin = blocks[o->from].origin;
  if (o->function >= MEMSET) {
    if (old) write_payload(o, old, p);
    return NULL;
  }
  if (o->function >= REALLOC && !old && (!from_null || o->offset || o->function == FREE)) return NULL;
  if (old && (o->function == FREE || !n)) {
    blocks[report->call].origin = 0;
    give_back(old);
    discard_copy(old);
    if (orders->system) note_system(old, NULL, 0);
    return NULL;
  }
  if (!n || n >= too_large || o->size >= too_large || o->count >= too_large) return NULL;
  size_t kept = !old ? 0 : old->size < n ? old->size : (size_t)n;
  if (o->function == MALLOC) p = allocate((size_t)n);
  if (o->function == CALLOC) p = allocate_zeroed((size_t)o->count, (size_t)o->size), kept = (size_t)n;
  if (o->function == REALLOC) p = reallocate(old, (size_t)n);
  if (p && old) check_contents(LOST_DATA, p, old, kept);
  discard_copy(old);
  if (orders->system) note_system(p ? old : NULL, p, (size_t)n);
  if (p) adopt(p, (size_t)n, kept);
  return p;
}

static void *map_file(int fd, size_t n, int protection) {
  void *p = mmap(NULL, n, protection, MAP_SHARED, fd, 0);
  if (p == MAP_FAILED) perror("the driver can't map its files"), _exit(1);
  return p;
}

static void lay_out_heap(void) {
  const uintptr_t guard = 1 << 20, usual_start = sizeof(void *) == 8 ? (uintptr_t)0x800000000 : 0x20000000;
  page_size = (uintptr_t)sysconf(_SC_PAGESIZE);
  if (orders->system) {
#ifdef __GLIBC__
    heap = sbrk(0);
#endif
    return;
  }
  if (orders->array_size) {
    heap = (char *)hs_anchor + orders->array_at;
    extent = brk_at = (uintptr_t)orders->array_size;
    before = (uintptr_t)orders->array_before, after = (uintptr_t)orders->array_after;
  } else {
    /* Mappings have a guard page between them, so they may need twice the cap. */
    extent = pages_for((size_t)(orders->map_start + 2 * orders->cap)) * page_size + 2 * page_size;
    heap = (char *)reserve((void *)(usual_start - guard), extent + 2 * guard) + guard;
    before = after = guard;
    mapped = reserve(NULL, (extent / page_size + 1) * sizeof *mapped);
  }
  live = reserve(NULL, extent / 8 + 1);
}

static void limit(int resource, uint64_t most) {
  struct rlimit r = {(rlim_t)most, (rlim_t)most};
  setrlimit(resource, &r);
}

static void set_up(void) {
  orders = map_file(ORDERS_FD, sizeof *orders, PROT_READ);
  orders = map_file(ORDERS_FD, (size_t)orders->file_size, PROT_READ);
  size_t report_size = EVENTS_AT + (size_t)orders->all_events * sizeof *events;
  report = map_file(REPORT_FD, report_size, PROT_READ | PROT_WRITE);
  close(ORDERS_FD), close(REPORT_FD);
  events = (struct event *)((char *)report + EVENTS_AT);
  blocks = reserve(NULL, ((size_t)orders->calls + 1) * sizeof *blocks);
  pattern = reserve(NULL, CHECKED_BYTES + PATTERN_PERIOD);
  for (int i = 0; i < CHECKED_BYTES + PATTERN_PERIOD; i++) pattern[i] = (char)(0x81 + i % PATTERN_PERIOD);
  lay_out_heap();
  report->base = (uintptr_t)heap, report->anchor = (uintptr_t)hs_anchor, report->pointer_size = sizeof(void *);

  setvbuf(stdout, NULL, _IONBF, 0);
  limit(RLIMIT_CORE, 0);
  limit(RLIMIT_FSIZE, 2 * orders->output_cap + (1 << 20));
  if (orders->limit_memory) limit(RLIMIT_AS, orders->limit_memory + extent + extent / 8 + report_size);
  catch_signals();
}

static void start_allocator(void) {
  if (orders->segment) {
    brk_at = held = (uintptr_t)orders->init_size;
    add_junk(0, brk_at < SEGMENT_JUNK ? brk_at : SEGMENT_JUNK);
  }
  enter();
  int ok = hs_call_init(heap, (size_t)orders->init_size);
  leave();
  if (!ok) fail(INIT_FAILED, 0, 0, 0);
  note_output();
}

int main(void) {
  char here;
  stack_top = (uintptr_t)&here;
  set_up();
  report->state = RUNNING;
  start_allocator();
  while (report->call < orders->calls) {
    call_began = report->events;
    report->reads_before = report->reads, report->refused = 0;
    char *p = make_call(&orders->order[report->call++]);
    note_output();
    if (p) tell(PLACE, NULL, p - heap, 0, 0, 0);
  }
  for (struct block *b = blocks; b <= blocks + orders->calls; b++) {
    if (b->alive) check_contents(CHANGED, b->at, b, b->size);
  }
  report->state = FINISHED;
  _exit(0);
}
