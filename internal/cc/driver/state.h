/* The driver's state, and how it tells of events and bugs. */

/* Places in the code are counted from here, since the program may load anywhere. */
void hs_anchor(void) {}

static const struct orders *orders;
static struct report *report;
static struct event *events;

static char *heap;       /* the first byte of all that the allocator may be given */
static uintptr_t extent; /* and its length */
static uintptr_t before, after; /* how far to each side a store counts as beside it */
static uint8_t *live;    /* a bit for each byte of a live payload */
static volatile int inside; /* the allocator's code is running */

struct block {
  char *at;
  char *copy; /* of what it should hold */
  size_t size;
  uint32_t origin; /* the call that allocated what this call's variable holds */
  uint32_t alive;
};
static struct block *blocks; /* by call */

enum { PLACE_BIAS = 1 << 27, EVENTS_A_CALL = 100000, CHECKED_BYTES = 64 << 10 };

#define CALLER __builtin_return_address(0)

static uint32_t place_of(const void *pc) {
  uintptr_t place = (uintptr_t)pc - (uintptr_t)hs_anchor + PLACE_BIAS;
  return place < 2 * PLACE_BIAS ? (uint32_t)place : 0;
}

/* The driver copies with loops of its own, so that a crash in one is in known code. The
 * volatile keeps the compiler from turning them into calls. */
typedef volatile uint64_t __attribute__((may_alias, aligned(1))) word;
typedef volatile uint32_t __attribute__((may_alias, aligned(1))) half_word;

static void copy_bytes(void *to, const void *from, size_t n) {
  volatile char *t = to;
  const volatile char *f = from;
  if (t > f && t < f + n) {
    while (n--) t[n] = f[n];
    return;
  }
  for (; n >= 8; t += 8, f += 8, n -= 8) *(word *)t = *(const word *)f;
  while (n--) *t++ = *f++;
}

static void fill_bytes(void *to, int value, size_t n) {
  volatile char *t = to;
  for (; n >= 8; t += 8, n -= 8) *(word *)t = (uint8_t)value * 0x0101010101010101u;
  while (n--) *t++ = (char)value;
}

static uint64_t load(const void *from, size_t n) {
  uint64_t value = 0;
  if (n == 8) return *(const word *)from;
  copy_bytes(&value, from, n < 8 ? n : 8);
  return value;
}

static uint64_t told_call = UINT64_MAX, call_began;

/* tell adds an event, with room after it for some bytes. It returns NULL if the
 * report is full. */
static struct event *tell(enum event_kind kind, const void *pc, int64_t at, size_t size, uint64_t value, size_t bytes) {
  uint64_t count = 1 + (bytes + sizeof *events - 1) / sizeof *events;
  if (report->events + count + 1 > orders->all_events || report->events > call_began + 2 * EVENTS_A_CALL) {
    report->overflowed = 1;
    return NULL;
  }
  if (told_call != report->call) {
    told_call = report->call;
    events[report->events++] = (struct event){(uint32_t)CALL << 28, 0, 0, told_call};
  }
  struct event *e = &events[report->events];
  *e = (struct event){(uint32_t)kind << 28 | place_of(pc), (uint32_t)size, at, value};
  report->events += count;
  return e;
}

/* detailed says whether there is still room for reads and stores. */
static int detailed(void) {
  if (!orders->detail_events || report->thinned_at) return 0;
  if (report->events < orders->detail_events && report->events < call_began + EVENTS_A_CALL) return 1;
  report->thinned_at = report->events;
  return 0;
}

static void settle(void);

/* accuse notes a bug, unless there has been one, with the calls that led to it. */
static void accuse(enum bug_kind kind, int64_t at, uint64_t size, uint64_t other) {
  if (report->bug) return;
  int in_their_code = inside;
  inside = 0;
  report->bug = kind, report->at = at, report->size = size, report->other = other;
#ifdef HAS_BACKTRACE
  if (in_their_code) {
    void *frames[MAX_FRAMES];
    int count = backtrace(frames, MAX_FRAMES);
    for (int i = 0; i < count; i++) report->frame[report->frames++] = place_of(frames[i]);
  }
#endif
  inside = in_their_code;
}

static off_t printed;

/* note_output gives this call whatever has been printed since the last. */
static void note_output(void) {
  if ((uint64_t)printed >= orders->output_cap) return;
  off_t now = lseek(STDOUT_FILENO, 0, SEEK_CUR);
  if (now <= printed) return;
  tell(PRINT, NULL, printed, (size_t)(now - printed), 0, 0);
  printed = now;
  if ((uint64_t)printed >= orders->output_cap) { /* the rest goes nowhere, quickly */
    int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    setvbuf(stdout, NULL, _IOFBF, 1 << 16);
    setvbuf(stderr, NULL, _IOFBF, 1 << 16);
  }
}

static _Noreturn void stop(void) {
  inside = 0;
  settle();
  note_output();
  _exit(0);
}

static _Noreturn void fail(enum bug_kind kind, int64_t at, uint64_t size, uint64_t other) {
  accuse(kind, at, size, other);
  stop();
}

static void mark_live(uintptr_t at, size_t n, int alive) {
  for (uintptr_t end = at + n; at < end;) {
    if (at % 8 == 0 && end - at >= 8) {
      fill_bytes(live + at / 8, alive ? 0xFF : 0, (end - at) / 8);
      at += (end - at) / 8 * 8;
    } else {
      live[at / 8] = (uint8_t)((live[at / 8] & ~(1 << at % 8)) | alive << at % 8);
      at++;
    }
  }
}

static int any_live(uintptr_t at, size_t n) {
  for (uintptr_t end = at + n; at < end;) {
    if (!live[at / 8]) {
      at = (at | 7) + 1;
    } else if (live[at / 8] >> at % 8 & 1) {
      return 1;
    } else {
      at++;
    }
  }
  return 0;
}

/* owner_of is the call whose live block has a byte of a stretch, or 0. */
static uint64_t owner_of(const char *at, size_t n) {
  for (uint64_t call = report->call; call > 0; call--) {
    const struct block *b = &blocks[call];
    if (b->alive && b->at < at + n && at < b->at + b->size) return call;
  }
  return 0;
}
