/* Separate handles share nothing: threads load, parse and fail at once, each with its own results. */
#include <pthread.h>

#include "support/workout.h"

enum { THREADS = 4, ROUNDS = 100 };

static void *work (void *handle) {
  struct grammar *g = handle;
  int own = gp_set_recovery_match (g, 5);
  char description[32], message[64];
  snprintf (description, sizeof description, "S : 'a' | T%d", own);
  snprintf (message, sizeof message, "nonterm `T%d' does not derive any term string", own);
  gp_set_node_merge_func (g, own & 1 ? keep_both : NULL);
  gp_set_parse_arena (g, own & 2);
  for (int round = 0; round < ROUNDS; round++) {
    CHECK_ERROR (g, gp_parse_grammar (g, true, description), GP_NONTERM_DERIVATION, message);
    CHECK_INT (round % 2 ? gp_parse_grammar (g, true, WORKOUT_DESCRIPTION) : read_tables (g, true, &workout_tables), 0);
    gp_set_anode_code (g, "list", own);
    node_t *root = parse (g, WORKOUT_INPUT);
    CHECK_STR (shape (root), own & 1 ? WORKOUT_FOREST : WORKOUT_TREE);
    CHECK_INT (root->aux, own);
    gp_free_tree (g, root);
  }
  return parse (g, "a;");
}

/* Each handle is made and ended on the main thread, so handles and trees also move between threads. */
int main (void) {
  pthread_t threads[THREADS];
  struct grammar *handles[THREADS];
  for (int i = 0; i < THREADS; i++) {
    handles[i] = load (SUM);
    gp_set_recovery_match (handles[i], 100 + i); /* tells the thread its number */
    CHECK_INT (pthread_create (&threads[i], NULL, work, handles[i]), 0);
  }
  for (int i = 0; i < THREADS; i++) {
    void *root;
    CHECK_INT (pthread_join (threads[i], &root), 0);
    CHECK_STR (shape (root), "list(- a1)");
    gp_free_tree (handles[i], root);
    gp_fin (handles[i]);
  }
}
