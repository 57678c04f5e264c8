/* Stands in for a malloc lab's mm.h. The editions differ in the types of mm_init
 * and mm_checkheap, so those prototypes are taken from the source and added below. */
#pragma once
#include <stdio.h>

typedef struct {
  char *teamname, *name1, *id1, *name2, *id2;
} team_t;

void *mm_malloc(size_t size);
void mm_free(void *p);
void *mm_realloc(void *p, size_t size);
void *mm_calloc(size_t count, size_t size);
