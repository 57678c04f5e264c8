/* Stands in for the header of an allocator that is given a segment. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

#define ALIGNMENT 8
#define MAX_REQUEST_SIZE (1 << 30)

bool myinit(void *start, size_t size);
void *mymalloc(size_t size);
void *myrealloc(void *p, size_t size);
void myfree(void *p);
bool validate_heap(void);
