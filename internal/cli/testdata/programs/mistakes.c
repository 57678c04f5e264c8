/* Each mistake is planted on a line that says which fault it is. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node {
  int key;
  struct node *next;
};

static struct node *push(struct node *head, int key) {
  struct node *n = malloc(sizeof *n); // leaks 3 blocks, 48 B
  n->key = key;
  n->next = head;
  return n;
}

int main(int argc, char **argv) {
  char *line = NULL;
  size_t room = 0;
  int local = 0;
  struct node *head = NULL;
  while (getline(&line, &room, stdin) > 0) { // leaks 1 block, 120 B
    if (atoi(line) % 2) head = push(head, atoi(line));
  }
  char *name = strdup(argv[1]); // leaks 1 block, 4 B
  char *copy = malloc(strlen(name));
  strcpy(copy, name); // overflow
  int *squares = calloc(4, sizeof(int));
  for (int i = 0; i < 7; i++)
    squares[i] = i * i; // overflow
  int *moved = realloc(squares, 400);
  squares[0] = 1; // use-after-free
  moved[-1] = 2; // overflow
  free(head);
  printf("second %d\n", head->next != NULL); // use-after-free
  free(copy);
  free(copy); // double-free
  free(moved + 1); // not-a-block
  free(&local); // outside-heap
  free(moved);
  return 3;
}
