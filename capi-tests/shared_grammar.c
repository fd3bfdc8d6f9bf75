/* Threads make parsers on one handle and use them at once, and trees go from one thread to another. */
#include <pthread.h>

#include "support/pushing.h"
#include "support/workout.h"

enum { THREADS = 4, ROUNDS = 50 };

static struct grammar *g;

static void count_node (node_t *node GP_UNUSED, node_t *parent GP_UNUSED, void *count) { ++*(int *) count; }

static void *work (void *unused GP_UNUSED) {
  struct gp_tree *tree = NULL;
  FILE *sink = tmpfile ();
  for (int round = 0; round < ROUNDS; round++) {
    struct gp_parser *parser = gp_parser_new (g, NULL);
    CHECK_STR (shape (pushed (parser, WORKOUT_INPUT)), WORKOUT_FOREST);
    CHECK_INT (gp_parser_report_count (parser), 1);
    CHECK_PARSER_ERROR (parser, try_push (parser, "a?", NULL), GP_INVALID_TOKEN_CODE, "invalid token code 63");
    node_t *root = pushed (parser, "a+a;");
    int nodes = 0, code;
    gp_traverse_tree (g, root, NULL, count_node, &nodes);
    CHECK (nodes == 5 && child (root, 1)->aux == 7);
    gp_print_translation (g, sink, root);
    CHECK (gp_terminal_code (g, gp_terminal_name (g, 300), &code) && code == 300);
    gp_tree_free (tree);
    tree = gp_parser_detach (parser);
    gp_parser_free (parser);
  }
  CHECK (ftell (sink) > 0 && fclose (sink) == 0);
  return tree;
}

int main (void) {
  pthread_t threads[THREADS];
  void *trees[THREADS];
  g = load (WORKOUT_DESCRIPTION);
  gp_set_keep_all (g, true);
  for (int i = 0; i < THREADS; i++) CHECK_INT (pthread_create (&threads[i], NULL, work, NULL), 0);
  for (int i = 0; i < THREADS; i++) CHECK_INT (pthread_join (threads[i], &trees[i]), 0);
  CHECK_INT (gp_error_code (g), 0);
  gp_fin (g);
  for (int i = 0; i < THREADS; i++) {
    CHECK_STR (shape (gp_tree_root (trees[i])), "list(- add(a1 a3))");
    gp_tree_free (trees[i]);
  }
}
