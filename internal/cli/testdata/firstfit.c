/* The speed baseline: the csapp design with first fit, as a student would write
 * it, walking from header to header. It reads a .rep trace and prints the
 * footprint. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static char *heap, *brk;

#define WORD(p) (*(uint32_t *)(p))
#define SIZE(p) (WORD(p) & ~7u)
#define USED(p) (WORD(p) & 1u)

static void set_tags(char *block, uint32_t size, uint32_t used) {
  WORD(block) = WORD(block + size - 4) = size | used;
}

static char *coalesce(char *block, uint32_t size) {
  if (!USED(block + size)) size += SIZE(block + size);
  if (!USED(block - 4)) {
    uint32_t before = SIZE(block - 4);
    block -= before;
    size += before;
  }
  set_tags(block, size, 0);
  return block;
}

static char *extend_heap(uint32_t size) {
  char *block = brk - 4;
  brk += size;
  WORD(brk - 4) = 1;
  return coalesce(block, size);
}

static char *allocate(uint32_t request) {
  uint32_t need = (request + 8 + 7) / 8 * 8;
  char *block = heap + 12;
  while (SIZE(block) && (USED(block) || SIZE(block) < need)) block += SIZE(block);
  if (!SIZE(block)) block = extend_heap(need < 4096 ? 4096 : need);
  uint32_t size = SIZE(block);
  if (size - need < 16) need = size;
  else set_tags(block + need, size - need, 0);
  set_tags(block, need, 1);
  return block;
}

int main(int argc, char **argv) {
  enum { IDS = 10000000 };
  FILE *trace = argc == 2 ? fopen(argv[1], "r") : NULL;
  char **blocks = calloc(IDS, sizeof *blocks), line[256], op;
  if (!trace || !blocks || !(heap = malloc(1 << 30))) return 2;
  brk = heap + 16;
  set_tags(heap + 4, 8, 1);
  extend_heap(4096);
  for (unsigned id, size; fgets(line, sizeof line, trace);) {
    int fields = sscanf(line, "%c %u %u", &op, &id, &size);
    if (fields < 2 || op < 'a' || id >= IDS) continue;
    char *old = op == 'a' ? NULL : blocks[id];
    blocks[id] = fields == 3 && size ? allocate(size) : NULL;
    if (old) coalesce(old, SIZE(old));
  }
  printf("%ld\n", (long)(brk - heap));
}
