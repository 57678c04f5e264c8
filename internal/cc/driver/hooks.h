/* The allocator is compiled with -fsanitize=thread, which calls a hook before each
 * read and write. These stand in for that sanitizer's runtime. */

/* A hook comes before its store, so the value is read later: just before the next. */
static struct { uintptr_t at; size_t size; const void *pc; } pending;
static unsigned in_a_row; /* stores by one instruction, end to end */
static uint64_t unreported_reads, reported_reads;

enum { STORES_IN_A_ROW = 16, STRUCT_BYTES = 64 };

static void tell_reads(void) {
  uint64_t kept = report->reads - reported_reads;
  if (kept > orders->reads_kept) kept = orders->reads_kept;
  for (uint64_t i = report->reads - kept; i < report->reads && detailed(); i++) {
    const struct read *r = &report->read[i % LAST_READS];
    struct event *e = tell(READ, NULL, r->at, (size_t)r->size, unreported_reads, 0);
    if (e) e->what |= (uint32_t)r->place;
    unreported_reads = 0;
  }
  reported_reads = report->reads, unreported_reads = 0;
}

/* tell_store gives a struct word by word, and a loop's many stores as one. */
static void tell_store(void) {
  uintptr_t at = pending.at, end = at + pending.size;
  int is_pointer = pending.size == 8 && load(heap + at, 8) - (uintptr_t)heap < extent;
  pending.size = 0;
  if (is_pointer && at % 8 == 4) report->torn_pointers++;
  if (!detailed()) return;
  if (end - at > STRUCT_BYTES) {
    size_t n = end - at < CHECKED_BYTES ? end - at : CHECKED_BYTES;
    struct event *e = tell(BYTES, pending.pc, (int64_t)at, n, 0, n);
    if (e) copy_bytes(e + 1, heap + at, n);
    return;
  }
  for (size_t n; at < end; at += n) {
    n = end - at <= 8 ? end - at : sizeof(void *);
    tell(STORE, pending.pc, (int64_t)at, n, load(heap + at, n), 0);
  }
}

/* settle tells of all that has happened so far. */
static void settle(void) {
  if (pending.size) tell_store();
  if (unreported_reads) tell_reads();
  if (report->bug && inside) stop();
}

static inline void on_read(const void *p, size_t n, const void *pc) {
  uintptr_t at = (uintptr_t)p - (uintptr_t)heap;
  if (at >= extent || !inside || report->bug) return;
  unreported_reads++;
  struct read *r = &report->read[(report->reads - 1) % LAST_READS];
  if (report->reads == reported_reads || r->at != (int64_t)at) r = &report->read[report->reads++ % LAST_READS];
  r->at = (int64_t)at, r->size = n < 8 ? n : 8, r->place = place_of(pc), r->events = report->events + (pending.size > 0);
  r->value = n == 4 ? *(const half_word *)p : load(p, n);
}

/* admit checks a write, and says whether it is to the heap. A clobbering one is let
 * through, so that what it wrote can be seen, and the run stops just after. */
static inline int admit(void *p, size_t n, const void *pc) {
  uintptr_t at = (uintptr_t)p - (uintptr_t)heap;
  if (!inside || !n || (at + before >= before + extent + after && at + n - 1 >= extent)) return 0;
  if (report->bug) stop();
  report->last_place = place_of(pc);
  if (!obtained(at, n)) fail(STORE_OUTSIDE, (intptr_t)at, n, 0);
  return 1;
}

static inline void check_clobber(void *p, size_t n) {
  uintptr_t at = (uintptr_t)((char *)p - heap);
  if (any_live(at, n)) accuse(CLOBBER, (int64_t)at, n, owner_of(p, n));
}

static void on_write(void *p, size_t n, const void *pc) {
  if (!admit(p, n, pc)) return;
  uintptr_t at = (uintptr_t)((char *)p - heap);
  in_a_row = pending.size && pc == pending.pc && at == pending.at + pending.size ? in_a_row + 1 : 0;
  if (in_a_row > STORES_IN_A_ROW) {
    pending.size += n;
  } else {
    settle();
    pending.at = at, pending.size = n, pending.pc = pc;
  }
  check_clobber(p, n);
}

#define HOOKS(n)                                                         \
  void __tsan_read##n(void *p) { on_read(p, n, CALLER); }                \
  void __tsan_write##n(void *p) { on_write(p, n, CALLER); }              \
  void __tsan_unaligned_read##n(void *p) { on_read(p, n, CALLER); }      \
  void __tsan_unaligned_write##n(void *p) { on_write(p, n, CALLER); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
void __tsan_read_range(void *p, size_t n) { on_read(p, n, CALLER); }
void __tsan_write_range(void *p, size_t n) { on_write(p, n, CALLER); }
void __tsan_init(void) {}

/* An endless loop is in the outermost function that keeps running, wherever the clock
 * stops it. This is the latest call that that function has made, since the last tick. */
static volatile long depth, least_depth;
static void *volatile looping_call;

void __tsan_func_entry(void *from) {
  if (depth++ == least_depth) looping_call = from;
  if (inside && !report->bug) report->last_place = place_of(CALLER);
}

void __tsan_func_exit(void) {
  if (--depth < least_depth) least_depth = depth, looping_call = NULL;
}

/* The compiler leaves memcpy and its kin to the runtime. A few bytes are told as
 * stores, since they are likely to be a header. */
static void *copy_watched(void *to, const void *from, size_t n, const void *pc) {
  if (inside && n) report->last_place = place_of(pc), on_read(from, n, pc);
  uintptr_t source = (uintptr_t)from - (uintptr_t)heap;
  if (n <= 8 || source >= extent) {
    on_write(to, n, pc);
  } else if (admit(to, n, pc)) {
    settle();
    check_clobber(to, n);
    if (detailed()) tell(COPY, pc, (char *)to - heap, n, source, 0);
  }
  copy_bytes(to, from, n);
  return to;
}

static void *fill_watched(void *to, int value, size_t n, const void *pc) {
  if (inside) report->last_place = place_of(pc);
  if (n <= 8) {
    on_write(to, n, pc);
  } else if (admit(to, n, pc)) {
    settle();
    check_clobber(to, n);
    if (detailed()) tell(FILL, pc, (char *)to - heap, n, (uint8_t)value, 0);
  }
  fill_bytes(to, value, n);
  return to;
}

#define BULK(prefix)                                                                                          \
  WEAK void *prefix##memcpy(void *to, const void *from, size_t n) { return copy_watched(to, from, n, CALLER); }  \
  WEAK void *prefix##memmove(void *to, const void *from, size_t n) { return copy_watched(to, from, n, CALLER); } \
  WEAK void *prefix##memset(void *to, int value, size_t n) { return fill_watched(to, value, n, CALLER); }
BULK(hs_) BULK(mem_) BULK(mm_) BULK(__tsan_)
WEAK void *hs_mempcpy(void *to, const void *from, size_t n) { return (char *)copy_watched(to, from, n, CALLER) + n; }
WEAK void hs_bcopy(const void *from, void *to, size_t n) { copy_watched(to, from, n, CALLER); }
WEAK void hs_bzero(void *to, size_t n) { fill_watched(to, 0, n, CALLER); }
WEAK uint64_t mem_read(const void *p, size_t n) { return on_read(p, n, CALLER), load(p, n); }
WEAK void mem_write(void *p, uint64_t value, size_t n) { copy_watched(p, &value, n, CALLER); }
