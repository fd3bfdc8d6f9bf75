/* Parser objects: what they take from the handle, their callbacks, who owns what, and bad input. */
#include "support/heap.h"
#include "support/pushing.h"
#include "support/workout.h"

#define GUARDED "S : 'a' # yes ? 1 | 'a' # no ? 2 ;"

static void takes_a_copy_of_the_settings (void) {
  struct grammar *g = load (AMBIGUOUS_SUM);
  gp_set_anode_code (g, "add", 7);
  CHECK (!gp_set_keep_all (g, true));
  struct gp_parser *early = gp_parser_new (g, NULL);
  CHECK_STR (shape (parse (g, "a+a+a")), "ALT(add(a1 add(a3 a5)) add(add(a1 a3) a5))");
  gp_set_anode_code (g, "add", 8);
  CHECK (gp_set_keep_all (g, false));
  struct gp_parser *late = gp_parser_new (g, NULL);
  node_t *forest = pushed (early, "a+a+a"), *tree = pushed (late, "a+a+a");
  CHECK (forest->type == GP_ALT && child (forest, 0)->aux == 7 && tree->aux == 8 && input.ambiguity == 1);
  CHECK_INT (try_push (late, "?", NULL), GP_INVALID_TOKEN_CODE);
  CHECK_INT (gp_error_code (g), 0);
  gp_parser_free (early), gp_parser_free (late), gp_fin (g);
}

static void outlives_its_handle (void) {
  struct grammar *g = load (SUM);
  struct gp_parser *sum = gp_parser_new (g, NULL);
  CHECK_INT (push_text (sum, "a+"), 0);
  CHECK_INT (gp_parse_grammar (g, true, "S : 'b' # b ;"), 0);
  struct gp_parser *other = gp_parser_new (g, NULL);
  CHECK_INT (push_text (sum, "a+"), 0);
  gp_fin (g);
  node_t *root;
  CHECK (push_text (sum, "a") == 0 && gp_parser_finish (sum, &root, NULL) == 0);
  CHECK_STR (shape (root), "add(add(a1 a1) a1)");
  CHECK_STR (shape (pushed (other, "b")), "b()");
  gp_parser_free (sum), gp_parser_free (other);
}

static void detached_trees_outlive_everything (bool arena) {
  struct grammar *g = load (SUM);
  gp_set_parse_arena (g, arena);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  CHECK (push_text (parser, "a+a") == 0 && gp_parser_detach (parser) == NULL);
  node_t *root = pushed (parser, "a+a");
  struct gp_tree *first = gp_parser_detach (parser);
  CHECK (gp_tree_root (first) == root && gp_parser_detach (parser) == NULL);
  pushed (parser, "a+a+a+a");
  pushed (parser, "a+a+a");
  struct gp_tree *second = gp_parser_detach (parser);
  CHECK (try_push (parser, "a+a?", NULL) != 0 && gp_parser_detach (parser) == NULL);
  gp_parser_free (parser), gp_fin (g);
  CHECK_STR (shape (root), "add(a1 a3)");
  gp_tree_free (first);
  CHECK_STR (shape (gp_tree_root (second)), "add(add(a1 a3) a5)");
  gp_tree_free (second);
}

static void reuse_does_not_grow (void) {
  struct gp_parser *parser = parser_for (WORKOUT_DESCRIPTION);
  long settled = 0;
  for (int round = 0; round < 300; round++) {
    CHECK_STR (shape (pushed (parser, WORKOUT_INPUT)), WORKOUT_TREE);
    if (round % 3 == 0) gp_tree_free (gp_parser_detach (parser));
    gp_parser_reset (parser);
    CHECK_INT (push_text (parser, "a+a+a++"), 0); /* given up in the middle of recovery */
    if (round < 100 && heap.bytes > settled) settled = heap.bytes;
    CHECK_AT_MOST (heap.bytes, settled + 1024);
  }
  gp_parser_free (parser);
}

static long allocations_left;

static void *scarce_alloc (size_t size) { return --allocations_left == 0 ? NULL : malloc (size); }

static void tree_memory_runs_out (size_t limit, bool arena) {
  choose_workout (limit, keep_both, NULL);
  struct grammar *g = load (WORKOUT_DESCRIPTION);
  gp_set_stack_limit (g, limit), gp_set_parse_arena (g, arena), gp_set_keep_all (g, true);
  gp_set_parse_alloc (g, scarce_alloc);
  for (long nth = 1, code = -1; code != 0; nth++) {
    NAME_ROUND ("allocation %ld, limit %zu, arena %d", nth, limit, arena);
    struct gp_parser *parser = gp_parser_new (g, NULL);
    allocations_left = nth;
    code = try_push (parser, workout.input, NULL);
    CHECK ((code != 0) == (allocations_left <= 0) && (code != 0 || nth > 1));
    if (code != 0) CHECK_PARSER_ERROR (parser, code, GP_NO_MEMORY, "no memory for parse tree");
    allocations_left = 0;
    CHECK_STR (shape (pushed (parser, workout.input)), workout.result);
    gp_parser_free (parser);
  }
  gp_fin (g);
}

static bool guard_is (int guard, void *user) { return guard == *(int *) user; }

static void guards_get_the_user_pointer (void) {
  int wanted = 2;
  struct grammar *g = load (GUARDED);
  gp_set_rule_guard (g, guard_is);
  struct gp_parser *parser = gp_parser_new (g, &wanted);
  CHECK_STR (shape (pushed (parser, "a")), "no()");
  wanted = 3;
  CHECK_INT (try_push (parser, "a", NULL), GP_BAD_RULE_GUARDS);
  gp_parser_set_guard (parser, NULL);
  CHECK (pushed (parser, "a") != NULL && input.ambiguity == 1);
  gp_parser_set_guard (parser, guard_is), wanted = 1;
  CHECK_STR (shape (pushed (parser, "a")), "yes()");
  gp_parser_free (parser), gp_fin (g);
}

static int choose (node_t *first, node_t *second, size_t context, void *user) {
  append (&calls, "%s ", shape (first)), append (&calls, "%s %zu", shape (second), context);
  return *(int *) user;
}

static void a_function_chooses (void) {
  int keep;
  struct grammar *g = load (GUARDED);
  gp_set_node_merge_func (g, keep_second);
  struct gp_parser *parser = gp_parser_new (g, &keep);
  gp_parser_set_choose (parser, choose);
  const char *results[] = {[GP_KEEP_FIRST] = "no()", [GP_KEEP_SECOND] = "yes()", [GP_KEEP_BOTH] = "ALT(no() yes())"};
  for (keep = 0; keep < (int) COUNT (results); keep++) {
    CHECK_STR (shape (pushed (parser, "a")), results[keep]);
    CHECK_STR (take (&calls), "no() yes() 0");
  }
  for (keep = -1; keep <= 3; keep += 4)
    CHECK_PARSER_ERROR (parser, try_push (parser, "a", NULL), GP_WRONG_ARG, "wrong result of node merge func");
  take (&calls);
  gp_parser_set_choose (parser, NULL);
  CHECK_STR (shape (pushed (parser, "a")), results[GP_KEEP_SECOND]);
  gp_parser_free (parser), gp_fin (g);
}

/* A callback cannot feed its own parser, and trying does no harm.  It can use any other. */
static void call_back_in (void *user) {
  struct gp_parser *own = *(struct gp_parser **) user, *other = parser_for (SUM);
  CHECK_INT (gp_parser_push (own, 'a', NULL), GP_WRONG_ARG);
  CHECK_INT (gp_parser_push (own, '?', NULL), GP_WRONG_ARG);
  CHECK_INT (gp_parser_finish (own, NULL, NULL), GP_WRONG_ARG);
  CHECK (gp_parser_expected (own, NULL, 0) == 0 && gp_parser_detach (own) == NULL);
  CHECK_AT_MOST (gp_parser_report_count (own), 1);
  CHECK_STR (shape (pushed (other, "a+a")), "add(a1 a3)");
  gp_parser_free (other);
}

static bool guard_calls_in (int guard GP_UNUSED, void *user) { return call_back_in (user), append (&calls, "g"), true; }

static int choose_calls_in (node_t *first, node_t *second GP_UNUSED, size_t context GP_UNUSED, void *user) {
  CHECK (gp_count_parses (first) >= 1);
  return call_back_in (user), append (&calls, "c"), GP_KEEP_BOTH;
}

static void report_calls_in (const struct gp_report *report, void *user) {
  CHECK (gp_parser_report (*(struct gp_parser **) user, 0) == report);
  call_back_in (user), append (&calls, "r");
}

static void callbacks_call_back_in (void) {
  struct grammar *g = load (WORKOUT_DESCRIPTION);
  struct gp_parser *parser = gp_parser_new (g, &parser);
  gp_parser_set_guard (parser, guard_calls_in);
  gp_parser_set_choose (parser, choose_calls_in);
  gp_parser_set_report (parser, report_calls_in);
  CHECK_STR (shape (pushed (parser, WORKOUT_INPUT)), WORKOUT_FOREST);
  const char *made = take (&calls);
  CHECK (strchr (made, 'g') && strchr (made, 'c') && strchr (made, 'r'));
  gp_parser_free (parser), gp_fin (g);
}

static void bad_input_lasts_until_a_reset (void) {
  struct gp_parser *parser = parser_for (SUM);
  CHECK_STR (gp_parser_error_message (parser), "");
  const int bad[] = {'?', 0, -1, -2, 9999, INT_MAX, INT_MIN};
  for (size_t i = 0; i < 2 * COUNT (bad); i++) {
    char message[64];
    snprintf (message, sizeof message, "invalid token code %d", bad[i / 2]);
    gp_parser_reset (parser);
    CHECK_INT (push_text (parser, i % 2 ? "a+" : ""), 0);
    CHECK_PARSER_ERROR (parser, gp_parser_push (parser, bad[i / 2], NULL), GP_INVALID_TOKEN_CODE, message);
    CHECK_PARSER_ERROR (parser, gp_parser_push (parser, 'a', NULL), GP_INVALID_TOKEN_CODE, message);
    CHECK_STR (expected (parser), "");
    node_t *root = (node_t *) message;
    int ambiguity = 9;
    CHECK_PARSER_ERROR (parser, gp_parser_finish (parser, &root, &ambiguity), GP_INVALID_TOKEN_CODE, message);
    CHECK (root == NULL && ambiguity == 0);
  }
  node_t *root = pushed (parser, "a+a");
  CHECK_PARSER_ERROR (parser, push_text (parser, "+"), GP_WRONG_ARG, "the input has ended: reset the parser first");
  CHECK_INT (push_text (parser, "?"), GP_WRONG_ARG);
  CHECK_INT (gp_parser_finish (parser, NULL, NULL), GP_WRONG_ARG);
  CHECK_STR (shape (root), "add(a1 a3)");
  CHECK_STR (shape (pushed (parser, "a")), "a1");
  gp_parser_free (parser);
}

static void no_grammar (bool after_a_failed_load) {
  struct grammar *g = after_a_failed_load ? load (SUM) : gp_create_grammar ();
  if (after_a_failed_load) CHECK (gp_parse_grammar (g, true, "S : T ;") != 0);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  CHECK (parser != NULL && gp_terminal_name (g, 'a') == NULL && !gp_terminal_code (g, "'a'", NULL));
  CHECK_PARSER_ERROR (parser, try_push (parser, "a", NULL), GP_UNDEFINED_OR_BAD_GRAMMAR, "undefined or bad grammar");
  CHECK (gp_parser_expected (parser, NULL, 0) == 0 && gp_parser_detach (parser) == NULL);
  gp_parser_free (parser), gp_fin (g);
}

static void null_arguments (void) {
  node_t node, *root = &node;
  CHECK (gp_parser_new (NULL, NULL) == NULL);
  CHECK_PARSER_ERROR (NULL, gp_parser_push (NULL, 'a', NULL), GP_WRONG_ARG, "null parser");
  CHECK (gp_parser_finish (NULL, &root, NULL) == GP_WRONG_ARG && root == NULL);
  gp_parser_reset (NULL), gp_parser_free (NULL), gp_parser_cancel (NULL), gp_parser_set_budget (NULL, 1);
  gp_parser_set_guard (NULL, NULL), gp_parser_set_choose (NULL, NULL), gp_parser_set_report (NULL, NULL);
  CHECK (gp_parser_expected (NULL, NULL, 9) == 0 && gp_parser_report_count (NULL) == 0 && !gp_parser_report (NULL, 0));
  CHECK (!gp_set_keep_all (NULL, true) && gp_set_recovery_mode (NULL, GP_RECOVERY_NONE) == GP_RECOVERY_SKIP);
  CHECK (!gp_terminal_name (NULL, -1) && !gp_terminal_code (NULL, "$eof", NULL));
  CHECK (!gp_report_message (NULL) && !gp_report_token (NULL) && !gp_report_attr (NULL) && !gp_report_position (NULL));
  CHECK (!gp_report_skipped (NULL) && !gp_report_expected (NULL, NULL, 9) && !gp_report_edit (NULL, 0, NULL, NULL, NULL));
  CHECK (!gp_parser_detach (NULL) && !gp_tree_root (NULL) && !gp_count_parses (NULL) && !gp_nth_parse (NULL, 0));
  gp_tree_free (NULL);
  CHECK (gp_error_line (NULL) == 0 && gp_error_column (NULL) == 0);
  CHECK_STR (gp_error_detail (NULL), "null grammar");
}

int main (void) {
  long blocks = heap.blocks;
  takes_a_copy_of_the_settings ();
  outlives_its_handle ();
  reuse_does_not_grow ();
  guards_get_the_user_pointer ();
  a_function_chooses ();
  callbacks_call_back_in ();
  bad_input_lasts_until_a_reset ();
  null_arguments ();
  for (int on = 0; on < 2; on++) {
    detached_trees_outlive_everything (on);
    no_grammar (on);
    for (size_t limit = 0; limit < COUNT (workout_limits); limit++) tree_memory_runs_out (workout_limits[limit], on);
  }
  CHECK_INT (heap.blocks, blocks);
}
