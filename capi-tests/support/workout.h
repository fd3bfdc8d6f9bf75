/* One grammar and input that take the parser through guards, forks, merges and recovery, for tests
   that disturb it at every step. */
#ifndef WORKOUT_H
#define WORKOUT_H

#include "readers.h"

#define WORKOUT_DESCRIPTION                                    \
  "TERM unused = 300 ; LEFT '*' ; ANODE add = 7 ;"             \
  "L : | L E ';' # list (0 1) ;"                               \
  "E : 'a' # 0 ? 1 | E '+' E # add (0 2) | E '*' 'a' # mul (0 2) ;"

static const tables_t workout_tables GP_UNUSED = {
  {{"'a'", 'a', NONE, 0}, {"'+'", '+', NONE, 0}, {"'*'", '*', 1, GP_LEFT_ASSOC}, {"';'", ';', NONE, 0}},
  {{"L", {NULL}, NULL, {NONE}, NONE},
   {"L", {"L", "E", "';'"}, "list", {0, 1, NONE}, NONE},
   {"E", {"'a'"}, NULL, {0, NONE}, 1},
   {"E", {"E", "'+'", "E"}, "add", {0, 2, NONE}, NONE},
   {"E", {"E", "'*'", "'a'"}, "mul", {0, 2, NONE}, NONE}}};

#define WORKOUT_INPUT "a+a+a+a;a++a;a*a;a+a;"

/* The results by the default merge function and by keep_both. */
#define WORKOUT_TREE "list(list(list(list(- add(a1 add(a3 add(a5 a7)))) add(a9 a12)) mul(a14 a16)) add(a18 a20))"
#define WORKOUT_FOREST \
  "list(list(list(list(- ALT(ALT(add(a1 add(a3 add(a5 a7))) add(OPT1(a1 add(a1 a3)) add(OPT1(add(a3 a5) a5) a7))) " \
  "add(ALT(add(a1 add(a3 a5)) add(add(a1 a3) a5)) a7))) add(a9 a12)) mul(a14 a16)) add(a18 a20))"

static inline bool allow (int guard GP_UNUSED, void *arg GP_UNUSED) { return true; }

/* The list alone, the graph at every fork, and a move to the graph from several stacks. */
static const size_t workout_limits[] GP_UNUSED = {GP_DEFAULT_STACK_LIMIT, 1, 2};

/* What a test that disturbs the parser sets up, and must still get. */
static struct {
  size_t stack_limit;
  const char *input;
  char result[sizeof (text_t)];
} workout GP_UNUSED;

/* The graph's choice of tree is not promised, so an undisturbed parse gives it.  Its input has an error while the
   graph is wide. */
static inline void choose_workout (size_t stack_limit, gp_node_merge_func_t merge, gp_rule_guard_func_t guard) {
  workout.stack_limit = stack_limit;
  if (stack_limit == GP_DEFAULT_STACK_LIMIT) {
    workout.input = WORKOUT_INPUT;
    strcpy (workout.result, merge ? WORKOUT_FOREST : WORKOUT_TREE);
    return;
  }
  struct grammar *g = load (WORKOUT_DESCRIPTION);
  gp_set_stack_limit (g, stack_limit);
  gp_set_node_merge_func (g, merge);
  gp_set_rule_guard (g, guard);
  workout.input = "a+a+a+a;a+a+a++a;a*a;a+a;";
  strcpy (workout.result, shape (parse (g, workout.input)));
  gp_fin (g);
}

#endif
