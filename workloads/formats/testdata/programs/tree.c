/* Builds a search tree of words, and frees the nodes but not every word. */
#include <mcheck.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { char *word; struct node *left, *right; };

static struct node *add(struct node *n, const char *word) {
  if (!n) {
    n = calloc(1, sizeof *n);
    n->word = strcpy(malloc(strlen(word) + 1), word);
  } else if (strcmp(word, n->word) < 0) n->left = add(n->left, word);
  else n->right = add(n->right, word);
  return n;
}

static void drop(struct node *n) {
  if (!n) return;
  drop(n->left);
  drop(n->right);
  if (strlen(n->word) != 4) free(n->word);
  free(n);
}

int main(void) {
  mtrace();
  const char *words[] = {"heap", "block", "hole", "merge", "fit", "split"};
  struct node *root = NULL;
  char *all = NULL;
  for (int i = 0; i < 6; i++) {
    root = add(root, words[i]);
    all = realloc(all, 40 * (i + 1));
  }
  drop(root);
  fputs("no newline after this", stderr);
  free(malloc(0));
  return realloc(all, 0) != NULL;
}
