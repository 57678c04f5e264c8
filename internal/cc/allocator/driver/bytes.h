/* These copy, fill and read bytes. The driver uses them instead of the C library's functions, so
 * that a crash in one of them is in code that we know. The volatile stops the compiler from turning
 * the loops back into library calls. */
#pragma once
#include "platform.h"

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
