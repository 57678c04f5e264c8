/* The allocator's latest reads and its latest store are held back for a moment before they become
 * events. */
#pragma once
#include "events.h"

/* A hook runs before its store, so the value is not there yet. It is read later, just before the
 * next store. */
static struct { uintptr_t at; size_t size; const void *pc; } pending;
static unsigned in_a_row; /* how many stores one instruction has made, each just after the last */
static uint64_t unreported_reads, reported_reads;

enum { STORES_IN_A_ROW = 16, STRUCT_BYTES = 64 };

static void report_reads(void) {
  uint64_t kept = report->reads - reported_reads;
  if (kept > input->reads_kept) kept = input->reads_kept;
  for (uint64_t i = report->reads - kept; i < report->reads && detailed(); i++) {
    const struct read *r = &report->read[i % LAST_READS];
    struct event *e = add_event(READ, NULL, r->at, (size_t)r->size, unreported_reads, 0);
    if (e) e->what |= (uint32_t)r->place;
    unreported_reads = 0;
  }
  reported_reads = report->reads, unreported_reads = 0;
}

/* report_store reports the store of a struct word by word, and the many stores of a loop as one
 * event. */
static void report_store(void) {
  uintptr_t at = pending.at, end = at + pending.size;
  int is_pointer = pending.size == 8 && load(heap + at, 8) - (uintptr_t)heap < extent;
  pending.size = 0;
  if (is_pointer && at % 8 == 4) report->torn_pointers++;
  if (!detailed()) return;
  if (end - at > STRUCT_BYTES) {
    size_t n = end - at < CHECKED_BYTES ? end - at : CHECKED_BYTES;
    struct event *e = add_event(BYTES, pending.pc, (int64_t)at, n, 0, n);
    if (e) copy_bytes(e + 1, heap + at, n);
    return;
  }
  for (size_t n; at < end; at += n) {
    n = end - at <= 8 ? end - at : sizeof(void *);
    add_event(STORE, pending.pc, (int64_t)at, n, load(heap + at, n), 0);
  }
}

static void report_pending(void) {
  if (pending.size) report_store();
  if (unreported_reads) report_reads();
}
