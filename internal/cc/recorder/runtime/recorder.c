/* This is linked with a program that is being recorded. The program's own calls of malloc,
 * free and the rest are renamed so that they come here. The C library's calls, such as stdio's, are not.
 *
 * The program gets guarded blocks (guard.h). Each call is made on the C library as well,
 * only to learn where that would put the block. If the program has an allocator of its
 * own, it gets that one's blocks instead, and only its stores are checked. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#ifdef __APPLE__
#include <malloc/malloc.h>
#define malloc_usable_size malloc_size
#else
#include <malloc.h>
#endif

#include "journal.h"
#include "guard.h"

#define CALLER __builtin_return_address(0)

extern const int hs_has_allocator; /* The glue defines these two. */
extern const size_t hs_most_in_use;
const char hs_anchor[] = "places count from here";
static uintptr_t stack_top;

static inline uint32_t place_of(const void *pc) {
  uintptr_t place = (uintptr_t)pc - (uintptr_t)hs_anchor + (1 << 27);
  return place >> 28 ? 0 : (uint32_t)place;
}

static inline uint32_t note_place(const void *pc) {
  if (journal) journal->last_place = place_of(pc);
  return place_of(pc);
}

void __tsan_init(void) {
  if (stack_top) return;
  stack_top = (uintptr_t)__builtin_frame_address(0);
  pthread_atfork(before_fork, leave, in_child);
  journal = open_journal();
  unsetenv("HEAPSCOPE_JOURNAL");
#ifdef __GLIBC__
  if (journal) strcpy(journal->allocator, "libc.so.6");
#endif
}

/* stray notes a bad read or write. A loop that runs off the end of a block makes only one entry, and
 * no line makes more than 1,000. */
static struct recent_stray { struct entry *latest; uint64_t calls; unsigned entries; } recent_strays[4096];
static uint64_t calls;

static void stray(uint32_t kind, uintptr_t at, size_t n, uint32_t place) {
  enum { MOST_PER_LINE = 1000 };
  enter();
  struct recent_stray *h = &recent_strays[(place * 2 + (kind == LOAD)) % 4096];
  struct entry *e = h->latest;
  if (e && e->place == place && e->kind == kind && h->calls == calls && at - e->pointer <= e->size) {
    if (at + n > e->pointer + e->size) e->size = at + n - e->pointer;
  } else if (h->entries++ < MOST_PER_LINE) {
    h->latest = note(kind, (struct entry){.place = place, .pointer = at, .size = n}), h->calls = calls;
  } else {
    journal->unlisted_strays++;
  }
  leave();
}

static inline void check(uint32_t kind, const void *p, size_t n, const void *pc) {
  static __thread uintptr_t ran_to; /* where the latest stray access ended; it may go on into another block */
  static __thread uint32_t ran_at;
  uint32_t place = note_place(pc);
  uintptr_t at = (uintptr_t)p;
  if (!journal || inside || !n || (hs_has_allocator && kind == LOAD)) return;
  if (at < 4096 || any_forbidden(at, n) || (at == ran_to && place == ran_at && !hs_has_allocator)) {
    stray(kind, at, n, place);
    ran_to = at + n, ran_at = place;
  }
}

#define HOOKS(n)                                                           \
  void __tsan_read##n(void *p) { check(LOAD, p, n, CALLER); }              \
  void __tsan_write##n(void *p) { check(STORE, p, n, CALLER); }            \
  void __tsan_unaligned_read##n(void *p) { check(LOAD, p, n, CALLER); }    \
  void __tsan_unaligned_write##n(void *p) { check(STORE, p, n, CALLER); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
void __tsan_read_range(void *p, size_t n) { check(LOAD, p, n, CALLER); }
void __tsan_write_range(void *p, size_t n) { check(STORE, p, n, CALLER); }
void __tsan_func_entry(void *from) { note_place(CALLER); }
void __tsan_func_exit(void) {}

/* check_canary finds an overflow by a library function that has no wrapper, such as scanf. */
static void check_canary(const struct block *b, uint32_t place) {
  const unsigned char *end = (const unsigned char *)b->at + b->size;
  size_t n = CANARY;
  while (n && end[n - 1] == CANARY_BYTE) n--;
  if (!n || !journal || journal->unlisted_strays) return;
  for (uint64_t i = journal->entries; i--;) {
    const struct entry *e = entry_at(i);
    if (e->kind == STORE && e->pointer < (uintptr_t)end + CANARY && (uintptr_t)end < e->pointer + e->size) return;
    if (e->result == b->at) break;
  }
  note(LATE_STORE, (struct entry){.place = place, .pointer = (uintptr_t)end, .size = n});
}

__attribute__((destructor)) static void check_leaks(void) {
  if (inside || hs_has_allocator) return;
  enter();
  for (size_t i = 0; i < block_room; i++)
    if (blocks[i].live) check_canary(&blocks[i], blocks[i].place);
  leave();
}

/* is_library_block reports whether a pointer could be a block that some library allocated for the
 * program. It can't be if it points to a stack, to a variable, or to no memory at all. */
static int is_library_block(void *p) {
  Dl_info image;
  uintptr_t at = (uintptr_t)p, here = (uintptr_t)__builtin_frame_address(0), page = (uintptr_t)getpagesize();
  int on_stack = at - here < 1 << 20 || stack_top + (1 << 20) - at < 9 << 20;
  return !is_guarded(p) && !on_stack && at % sizeof p == 0 && !dladdr(p, &image) &&
         !msync((void *)(at / page * page), 1, MS_ASYNC);
}

/* allocate does the work of every call that returns a guarded block. If old is not NULL, it is a
 * live block. */
static void *allocate(uint32_t kind, void *old, size_t count, size_t n, size_t alignment, const void *pc) {
  size_t bytes = n;
  if (kind == CALLOC && __builtin_mul_overflow(count, n, &bytes)) bytes = SIZE_MAX;
  enter();
  struct block *b = NULL, *was = live_block(old);
  void *real = NULL;
  if (bytes <= hs_most_in_use - least(in_use, hs_most_in_use)) {
    if (alignment <= 16) real = was ? realloc(was->real, bytes) : kind == CALLOC ? calloc(count, n) : malloc(bytes);
    else if (posix_memalign(&real, alignment, bytes)) real = NULL;
  }
  if (real && was) was->real = real;
  if (real && (b = guarded_block(bytes, alignment))) {
    b->real = real, b->place = place_of(pc);
    if (kind == CALLOC) memset((void *)b->at, 0, bytes);
    if ((was = live_block(old))) { /* Adding a block may have moved the table. */
      check_canary(was, b->place);
      memcpy((void *)b->at, old, least(was->size, bytes));
      quarantine(was);
    }
  }
  calls++;
  uintptr_t result = b ? b->at : 0; /* b may be used only while the lock is held. */
  note(kind, (struct entry){0, note_place(pc), (uintptr_t)old, count, n, result, result ? (uintptr_t)real : 0});
  leave();
  if (!result) errno = ENOMEM;
  return (void *)result;
}

/* A bad free is noted, but it is not passed on to the C library. */
void hs_free_at(void *p, const void *pc) {
  if (hs_has_allocator) return free(p);
  if (!p) return;
  enter();
  struct block *b = live_block(p);
  calls++;
  if (b) check_canary(b, place_of(pc)), free(b->real), quarantine(b);
  if (b || !is_library_block(p)) note(FREE, (struct entry){.place = note_place(pc), .pointer = (uintptr_t)p});
  else if (journal) journal->library_frees++;
  leave();
}

void *hs_malloc_at(size_t n, const void *pc) { return hs_has_allocator ? malloc(n) : allocate(MALLOC, NULL, 0, n, 16, pc); }

void *hs_calloc_at(size_t count, size_t n, const void *pc) {
  return hs_has_allocator ? calloc(count, n) : allocate(CALLOC, NULL, count, n, 16, pc);
}

void *hs_realloc_at(void *p, size_t n, const void *pc) {
  if (hs_has_allocator) return realloc(p, n);
  if (p && !n) return hs_free_at(p, pc), NULL;
  enter();
  int is_live = !p || live_block(p), is_bad = !is_live && !is_library_block(p);
  if (is_bad) note(REALLOC, (struct entry){.place = note_place(pc), .pointer = (uintptr_t)p, .size = n});
  leave();
  if (is_bad) return NULL;
  void *moved = allocate(REALLOC, is_live ? p : NULL, 0, n, 16, pc);
  return moved && !is_live ? memcpy(moved, p, least(n, malloc_usable_size(p))) : moved;
}

static void *aligned(size_t alignment, size_t n, const void *pc) {
  void *p = NULL;
  if (alignment & (alignment - 1)) return errno = EINVAL, NULL;
  if (alignment < 16) alignment = 16;
  if (hs_has_allocator) return posix_memalign(&p, alignment, n) ? NULL : p;
  return allocate(MALLOC, NULL, 0, n, alignment, pc);
}

/* The glue calls these before and after each call of the program's own allocator. That allocator may
 * call its own entry points too, and those calls are not recorded. */
int hs_enter_allocator(const void *pc) {
  if (inside) return 0;
  return enter(), note_place(pc), calls++, 1;
}

static void mark_freed(void *p) {
  struct block *b = live_block(p);
  if (b) b->live = 0, forbid(b->at, b->size, 1);
}

void hs_note_free(void *p, const void *pc) {
  if (p) note(FREE, (struct entry){.place = place_of(pc), .pointer = (uintptr_t)p});
  mark_freed(p);
}

void hs_note_block(int kind, void *old, size_t count, size_t n, void *p, const void *pc) {
  size_t bytes = kind == CALLOC ? count * n : n, margin = 0;
  note((uint32_t)kind, (struct entry){0, place_of(pc), (uintptr_t)old, count, n, (uintptr_t)p, 0});
  if (p || !n) mark_freed(old);
  if (!p) return;
  add_block((struct block){.at = (uintptr_t)p, .size = bytes, .live = 1});
  forbid((uintptr_t)p, bytes, 0);
  while (margin < 8 && !live_block((char *)p + bytes + margin)) margin++;
  forbid((uintptr_t)p + bytes, margin, 1);
}

void hs_leave_allocator(const void *pc) { note_place(pc), leave(); }

#include "wrappers.h"

#define WRAPPER(name) hs_##name
#define NEXT(name) name
#include "exec.h"
