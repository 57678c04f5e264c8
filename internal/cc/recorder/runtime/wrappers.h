/* These take the place of the C library's functions that allocate for a recorded program, or
 * that read and write its blocks. program.go has their names. */

void *hs_malloc(size_t n) { return hs_malloc_at(n, CALLER); }
void *hs_calloc(size_t count, size_t n) { return hs_calloc_at(count, n, CALLER); }
void *hs_realloc(void *p, size_t n) { return hs_realloc_at(p, n, CALLER); }
void hs_free(void *p) { hs_free_at(p, CALLER); }
void *hs_aligned_alloc(size_t to, size_t n) { return aligned(to, n, CALLER); }
void *hs_memalign(size_t to, size_t n) { return aligned(to, n, CALLER); }
void *hs_valloc(size_t n) { return aligned((size_t)getpagesize(), n, CALLER); }

int hs_posix_memalign(void **result, size_t to, size_t n) {
  void *p = aligned(to, n, CALLER);
  return p ? (*result = p, 0) : errno;
}

void *hs_reallocarray(void *p, size_t count, size_t n) {
  return hs_realloc_at(p, __builtin_mul_overflow(count, n, &n) ? SIZE_MAX : n, CALLER);
}

size_t hs_malloc_usable_size(void *p) {
  if (!is_guarded(p)) return malloc_usable_size(p);
  enter();
  size_t size = live_block(p) ? live_block(p)->size : 0;
  return leave(), size;
}

/* length is strlen, with its read checked. NULL is checked before the read, because the read would
 * crash. */
static size_t length(const char *s, size_t most, const void *pc) {
  if (!s) check(LOAD, s, 1, pc);
  size_t n = (note_place(pc), strnlen(s, most));
  return check(LOAD, s, least(n + 1, most), pc), n;
}

static char *duplicate(const char *s, size_t n, const void *pc) {
  char *copy = hs_malloc_at(n + 1, pc);
  return copy ? (copy[n] = 0, memcpy(copy, s, n)) : NULL;
}

/* copy_to_heap replaces a string that the C library has allocated with a copy in a recorded block. */
static char *copy_to_heap(char *s, const void *pc) {
  char *copy = s ? duplicate(s, strlen(s), pc) : NULL;
  return free(s), copy;
}

char *hs_strdup(const char *s) { return duplicate(s, length(s, SIZE_MAX, CALLER), CALLER); }
char *hs_strndup(const char *s, size_t n) { return duplicate(s, length(s, n, CALLER), CALLER); }
char *hs_realpath(const char *path, char *to) { return to ? realpath(path, to) : copy_to_heap(realpath(path, NULL), CALLER); }

char *hs_getcwd(char *to, size_t n) {
  if (to || !n) return to ? getcwd(to, n) : copy_to_heap(getcwd(NULL, 0), CALLER);
  to = hs_malloc_at(n, CALLER);
  return to && !getcwd(to, n) ? (hs_free_at(to, CALLER), NULL) : to;
}

static int print_new(char **result, const char *format, va_list values, const void *pc) {
  int n = vasprintf(result, format, values);
  return n < 0 || (*result = copy_to_heap(*result, pc)) ? n : -1;
}

int hs_vasprintf(char **result, const char *format, va_list values) { return print_new(result, format, values, CALLER); }

#define WITH_VALUES(call)  \
  va_list values;          \
  va_start(values, format); \
  int n = call;            \
  va_end(values)

int hs_asprintf(char **result, const char *format, ...) {
  WITH_VALUES(print_new(result, format, values, CALLER));
  return n;
}

/* read_line sizes its buffer as glibc does: 120 B at first, and then at least double. */
static ssize_t read_line(char **line, size_t *room, int delimiter, FILE *in, const void *pc) {
  char *text = NULL;
  size_t text_room = 0;
  if (!*line || !*room) *line = hs_malloc_at(*room = 120, pc);
  ssize_t n = *line ? getdelim(&text, &text_room, delimiter, in) : -1;
  if (n >= 0 && (size_t)n + 1 > *room) {
    size_t wanted = (size_t)n + 1 > 2 * *room ? (size_t)n + 1 : 2 * *room;
    char *grown = hs_realloc_at(*line, wanted, pc);
    if (grown) *line = grown, *room = wanted;
    else n = -1;
  }
  if (n >= 0) check(STORE, *line, (size_t)n + 1, pc), memcpy(*line, text, (size_t)n + 1);
  return free(text), n;
}

ssize_t hs_getline(char **line, size_t *room, FILE *in) { return read_line(line, room, '\n', in, CALLER); }
ssize_t hs_getdelim(char **line, size_t *room, int end, FILE *in) { return read_line(line, room, end, in, CALLER); }

static void *copy(void *to, const void *from, size_t n, const void *pc) {
  check(LOAD, from, n, pc), check(STORE, to, n, pc);
  return memmove(to, from, n);
}

#define BULK(prefix)                                                                                  \
  void *prefix##memcpy(void *to, const void *from, size_t n) { return copy(to, from, n, CALLER); }    \
  void *prefix##memmove(void *to, const void *from, size_t n) { return copy(to, from, n, CALLER); }   \
  void *prefix##memset(void *to, int value, size_t n) { return check(STORE, to, n, CALLER), memset(to, value, n); }
BULK(hs_) BULK(__tsan_)
void hs_bzero(void *to, size_t n) { check(STORE, to, n, CALLER), memset(to, 0, n); }

/* put copies a string and its NUL, and returns the address of the NUL. */
static char *put(char *to, const char *from, size_t most, const void *pc) {
  size_t n = length(from, most, pc);
  check(STORE, to, n + 1, pc);
  memmove(to, from, n);
  return to[n] = 0, to + n;
}

char *hs_strcpy(char *to, const char *from) { return put(to, from, SIZE_MAX, CALLER), to; }
char *hs_stpcpy(char *to, const char *from) { return put(to, from, SIZE_MAX, CALLER); }
char *hs_strcat(char *to, const char *from) { return put(to + length(to, SIZE_MAX, CALLER), from, SIZE_MAX, CALLER), to; }
char *hs_strncat(char *to, const char *from, size_t n) { return put(to + length(to, SIZE_MAX, CALLER), from, n, CALLER), to; }

char *hs_strncpy(char *to, const char *from, size_t n) {
  length(from, n, CALLER), check(STORE, to, n, CALLER);
  return strncpy(to, from, n);
}

size_t hs_strlen(const char *s) { return length(s, SIZE_MAX, CALLER); }
int hs_puts(const char *s) { return length(s, SIZE_MAX, CALLER), puts(s); }

int hs_strcmp(const char *a, const char *b) {
  size_t n = 0;
  check(LOAD, a, 1, CALLER), check(LOAD, b, 1, CALLER);
  while (a[n] && a[n] == b[n]) n++;
  check(LOAD, a, n + 1, CALLER), check(LOAD, b, n + 1, CALLER);
  return strcmp(a, b);
}

/* check_printed checks the strings that a printf format will read. It gives up if the format has
 * anything unusual. */
static void check_printed(const char *format, va_list given, const void *pc) {
  va_list values;
  va_copy(values, given);
  for (const char *f = (note_place(pc), format); (f = strchr(f, '%')); f++) {
    size_t flags = strspn(++f, "-+ #0123456789"), precision = strspn(f + flags, ".0123456789");
    size_t longs = strspn(f += flags + precision, "lzjt");
    f += longs + strspn(f + longs, "h");
    if (*f == 's' && !longs) {
      const char *s = va_arg(values, const char *);
      if (s && !precision) length(s, SIZE_MAX, pc);
    } else if (*f && strchr("diuxXoc", *f) && !longs) (void)va_arg(values, int);
    else if (*f && strchr("diuxXop", *f) && sizeof(long) == sizeof(long long)) (void)va_arg(values, long);
    else if (*f && strchr("feEgG", *f)) (void)va_arg(values, double);
    else if (*f != '%') break;
  }
  va_end(values);
}

int hs_printf(const char *format, ...) {
  WITH_VALUES((check_printed(format, values, CALLER), vprintf(format, values)));
  return n;
}

int hs_fprintf(FILE *out, const char *format, ...) {
  WITH_VALUES((check_printed(format, values, CALLER), vfprintf(out, format, values)));
  return n;
}

/* How much these functions write is known only after they have done it. */
int hs_sprintf(char *to, const char *format, ...) {
  WITH_VALUES((check_printed(format, values, CALLER), vsprintf(to, format, values)));
  return check(STORE, to, (size_t)(n + 1), CALLER), n;
}

int hs_snprintf(char *to, size_t room, const char *format, ...) {
  WITH_VALUES((check_printed(format, values, CALLER), vsnprintf(to, room, format, values)));
  return check(STORE, to, least((size_t)(n + 1), room), CALLER), n;
}

char *hs_fgets(char *to, int room, FILE *in) {
  return (note_place(CALLER), fgets(to, room, in)) ? (check(STORE, to, strlen(to) + 1, CALLER), to) : NULL;
}

size_t hs_fread(void *to, size_t size, size_t count, FILE *in) {
  size_t n = (note_place(CALLER), fread(to, size, count, in));
  return check(STORE, to, n * size, CALLER), n;
}

ssize_t hs_read(int fd, void *to, size_t room) {
  ssize_t n = (note_place(CALLER), read(fd, to, room));
  return check(STORE, to, n > 0 ? (size_t)n : 0, CALLER), n;
}

/* These note their line, so that the report can say where the program ended. */
void hs_abort(void) { note_place(CALLER), abort(); }
#ifdef __GLIBC__
void __assert_fail(const char *, const char *, unsigned, const char *);
void hs___assert_fail(const char *test, const char *file, unsigned line, const char *function) {
  note_place(CALLER), __assert_fail(test, file, line, function);
}
#endif
