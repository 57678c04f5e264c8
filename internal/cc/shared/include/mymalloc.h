/* Stands in for the header of a static-array allocator. Its prototypes are taken from
 * the source and added below. */
#pragma once
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
