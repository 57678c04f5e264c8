/* It has FreeRTOS's names and headers. */
#include "FreeRTOS.h"
#include "chain.h"
#include "task.h"

static _Alignas(16) uint8_t ucHeap[configTOTAL_HEAP_SIZE] = {0};

void *pvPortMalloc(size_t n) {
  vTaskSuspendAll();
  if (!chain_start) chain_add(ucHeap, sizeof ucHeap);
  void *p = chain_take(n);
  xTaskResumeAll();
  return p;
}

void vPortFree(void *p) { chain_give(p); }
