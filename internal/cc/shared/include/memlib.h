/* Stands in for a malloc lab's memlib.h, in any of its editions. */
#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

#define HEAPSCOPE_MEMLIB(prefix)                               \
  void *prefix##_sbrk(intptr_t by);                            \
  void *prefix##_heap_lo(void);                                \
  void *prefix##_heap_hi(void);                                \
  size_t prefix##_heapsize(void);                              \
  size_t prefix##_pagesize(void);                              \
  void *prefix##_memcpy(void *to, const void *from, size_t n); \
  void *prefix##_memset(void *to, int value, size_t n);
HEAPSCOPE_MEMLIB(mem)
HEAPSCOPE_MEMLIB(mm)
void mem_init();
void mem_deinit(void);
void mem_reset_brk(void);
uint64_t mem_read(const void *p, size_t n);
void mem_write(void *p, uint64_t value, size_t n);
