/* Under -fsanitize=thread atomic operations are calls too. The driver has one
 * thread, so plain ones will do. This file is linked only where it is needed. */
#include <stdint.h>

#define UPDATE(bits, name, value)                                                        \
  uint##bits##_t __tsan_atomic##bits##_##name(uint##bits##_t *p, uint##bits##_t v) {     \
    uint##bits##_t old = *p;                                                             \
    *p = value;                                                                          \
    return old;                                                                          \
  }

#define SWAP(bits, name)                                                                                 \
  int __tsan_atomic##bits##_##name(uint##bits##_t *p, uint##bits##_t *expected, uint##bits##_t v) {      \
    if (*p != *expected) return *expected = *p, 0;                                                       \
    return *p = v, 1;                                                                                    \
  }

#define ATOMICS(bits)                                                                                    \
  uint##bits##_t __tsan_atomic##bits##_load(uint##bits##_t *p) { return *p; }                            \
  uint##bits##_t __tsan_atomic##bits##_compare_exchange_val(uint##bits##_t *p, uint##bits##_t expected,  \
                                                            uint##bits##_t v) {                          \
    return *p == expected ? (*p = v, expected) : *p;                                                     \
  }                                                                                                      \
  UPDATE(bits, store, v) UPDATE(bits, exchange, v) UPDATE(bits, fetch_add, old + v)                      \
  UPDATE(bits, fetch_sub, old - v) UPDATE(bits, fetch_and, old & v) UPDATE(bits, fetch_or, old | v)      \
  UPDATE(bits, fetch_xor, old ^ v) SWAP(bits, compare_exchange_strong) SWAP(bits, compare_exchange_weak)

ATOMICS(8) ATOMICS(16) ATOMICS(32) ATOMICS(64)
void __tsan_atomic_thread_fence(void) {}
void __tsan_atomic_signal_fence(void) {}
