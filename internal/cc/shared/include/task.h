/* Stands in for FreeRTOS's task.h. FreeRTOS.h has the little that a heap needs. */
