/* Debug levels: which of them print when, and that none changes a result. */
#include "support/workout.h"

static size_t printed_by_load, printed_by_parse;

static void run_at (int level) {
  static char tree[8192], first_tree[8192];
  NAME_ROUND ("level %d", level);
  struct grammar *g = load (SUM);
  gp_set_debug_level (g, level);
  capture_stderr ();
  CHECK_INT (gp_parse_grammar (g, true, WORKOUT_DESCRIPTION), 0);
  const char *output = captured_stderr ();
  printed_by_load = strlen (output);
  if (level <= 2) CHECK_STR (output, "");
  if (level >= 4) CHECK (strstr (output, "FIRST") != NULL && strstr (output, "FOLLOW") != NULL);

  capture_stderr ();
  node_t *root = parse (g, WORKOUT_INPUT);
  char *trace = strdup (captured_stderr ());
  printed_by_parse = strlen (trace);
  CHECK_STR (shape (root), WORKOUT_TREE);
  strcpy (tree, printed (g, root));
  if (*first_tree == '\0') strcpy (first_tree, tree);
  CHECK_STR (tree, first_tree); /* node numbers too */
  CHECK ((*trace != '\0') == (level >= 1));
  CHECK ((strstr (trace, "Translation:") != NULL) == (level >= 2));
  CHECK ((strstr (trace, tree) != NULL) == (level >= 2));
  free (trace);

  capture_stderr ();
  CHECK_INT (try_parse (g, "a;?", &root), GP_INVALID_TOKEN_CODE);
  CHECK ((*captured_stderr () != '\0') == (level >= 3));
  gp_fin (g);
}

int main (void) {
  size_t printed_below = 0;
  run_at (0);
  for (int level = 1; level <= 6; level++) {
    run_at (level);
    size_t total = printed_by_load + printed_by_parse;
    CHECK (level == 6 ? total >= printed_below : total > printed_below);
    printed_below = total;
  }
  run_at (INT_MIN);
  run_at (INT_MAX);
}
