/* Fails, misuses realloc, forks, and frees twice. */
#include <malloc.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
  volatile size_t huge = -1;
  char *p = malloc(huge);
  p = calloc(huge, 8);
  p = malloc(10);
  free(malloc(300000000));
  malloc_usable_size(p);
  char *q = realloc(p, huge);
  q = realloc(p, 40);
  if (!getenv("GENTLE")) p = realloc(p, 20);
  p = malloc(100);
  if (!fork()) {
    malloc(77);
    free(q);
    _exit(0);
  }
  wait(NULL);
  free(q);
  free(q);
}
