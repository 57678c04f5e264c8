/* As much of FreeRTOS as its heap_N.c files need. */
#pragma once
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

#ifndef configTOTAL_HEAP_SIZE
#define configTOTAL_HEAP_SIZE (256 * 1024)
#endif
#ifndef portBYTE_ALIGNMENT
#define portBYTE_ALIGNMENT 8
#endif
#define portBYTE_ALIGNMENT_MASK (portBYTE_ALIGNMENT - 1)
#define portPOINTER_SIZE_TYPE uintptr_t
#define portMAX_DELAY SIZE_MAX
#define configSUPPORT_DYNAMIC_ALLOCATION 1
#define configASSERT(condition) assert(condition)
#define pdFALSE 0
#define pdTRUE 1
#define PRIVILEGED_DATA
#define PRIVILEGED_FUNCTION
#define mtCOVERAGE_TEST_MARKER()
#define traceMALLOC(p, size)
#define traceFREE(p, size)
#define taskENTER_CRITICAL()
#define taskEXIT_CRITICAL()

typedef long BaseType_t;
typedef unsigned long UBaseType_t;
typedef struct {
  size_t xAvailableHeapSpaceInBytes, xSizeOfLargestFreeBlockInBytes, xSizeOfSmallestFreeBlockInBytes;
  size_t xNumberOfFreeBlocks, xMinimumEverFreeBytesRemaining;
  size_t xNumberOfSuccessfulAllocations, xNumberOfSuccessfulFrees;
} HeapStats_t;

void vTaskSuspendAll(void);
BaseType_t xTaskResumeAll(void);
void *pvPortMalloc(size_t size);
void vPortFree(void *p);
