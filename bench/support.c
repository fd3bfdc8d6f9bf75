/* Implements support.h. */
#include "support.h"

#include <time.h>

enum { IDENT = 256, TYPE_NAME = 257 }; /* the first two terminals of the C grammars */

void die (const char *message) {
  fprintf (stderr, "benchmark: %s\n", message);
  exit (1);
}

void *allocate (size_t size) {
  void *block = malloc (size);
  if (block == NULL) die ("no memory");
  return block;
}

double now_ms (void) {
  struct timespec t;
  clock_gettime (CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e3 + t.tv_nsec / 1e6;
}

char *read_file (const char *path) {
  char *text = NULL;
  size_t room = 0;
  FILE *file = fopen (path, "r");
  if (file == NULL || getdelim (&text, &room, '\0', file) < 0) {
    perror (path);
    die ("cannot read an input");
  }
  fclose (file);
  return text;
}

short *c_tokens (bool typedefs_resolved) {
  char *text = read_file ("sqlite.tokens");
  short *tokens = allocate ((strlen (text) / 2 + 2) * sizeof *tokens), *next = tokens;
  for (char *word = strtok (text, " \n"); word != NULL; word = strtok (NULL, " \n")) {
    int code = atoi (word);
    *next++ = code == TYPE_NAME && !typedefs_resolved ? IDENT : code;
  }
  *next = -1;
  free (text);
  return tokens;
}

short *repeated_tokens (const char *pattern, size_t count) {
  size_t period = strlen (pattern);
  short *tokens = allocate ((count + 1) * sizeof *tokens);
  for (size_t i = 0; i < count; i++) tokens[i] = pattern[i % period];
  tokens[count] = -1;
  return tokens;
}

const short *cursor;

int read_token (void **attr) {
  *attr = (void *) cursor;
  return *cursor++;
}

static void on_syntax_error (const char *nonterm, bool after GP_UNUSED, const char *token, void *attr GP_UNUSED,
                             const char *stop GP_UNUSED, void *stop_attr GP_UNUSED) {
  fprintf (stderr, "%s on token %s\n", nonterm, token);
  die ("Gecko reported a syntax error");
}

struct grammar *load (const char *description) {
  struct grammar *g = gp_create_grammar ();
  if (g == NULL) die ("no memory");
  if (gp_parse_grammar (g, true, description) != 0) die (gp_error_message (g));
  gp_set_syntax_error (g, on_syntax_error);
  return g;
}

struct gp_tree_node *parse (struct grammar *g, int (*reader) (void **attr)) {
  struct gp_tree_node *root;
  int ambiguity;
  if (gp_parse (g, reader, &root, &ambiguity, NULL) != 0) die (gp_error_message (g));
  if (cursor[-1] != -1) die ("Gecko stopped early");
  return root;
}
