/* GP_RECOVERY_REPAIR: inserted tokens, reports, costs, and repairs that run out of memory or are left by longjmp. */
#include <setjmp.h>

#include "support/heap.h"
#include "support/pushing.h"
#include "support/workout.h"

#define USES "L : | L U # l (0 1) ; U : 'u' 'i' ';' # use (1 2) ;"

static struct grammar *repairing (const char *description) {
  struct grammar *g = load (description);
  CHECK_INT (gp_set_recovery_mode (g, GP_RECOVERY_REPAIR), GP_RECOVERY_SKIP);
  return g;
}

static void note_error (const char *nonterminal GP_UNUSED, bool after GP_UNUSED, const char *token, void *attr,
                        const char *stop, void *stop_attr) {
  append (&calls, "%s %zu to %s %zu;", token, (size_t) attr, stop, (size_t) stop_attr);
}

static void check_inserted (node_t *root) {
  CHECK_STR (shape (root), "l(l(- use(i2 ;0)) use(i4 ;5))");
  node_t *made_up = child (child (child (root, 0), 1), 1);
  CHECK (made_up->type == GP_TERM && made_up->val.term.attr == NULL);
  CHECK_INT (made_up->aux, GP_INSERTED_TOKEN);
  CHECK_INT (child (child (root, 1), 1)->aux, -1);
  CHECK_STR (take (&calls), "'u' 3 to 'u' 3;");
}

static void inserted_tokens_are_marked (void) {
  for (int arena = 0; arena < 2; arena++) {
    struct grammar *g = repairing (USES);
    gp_set_parse_arena (g, arena);
    gp_set_syntax_error (g, note_error);
    node_t *root = parse (g, "uiui;");
    check_inserted (root);
    gp_free_tree (g, root);
    struct gp_parser *parser = gp_parser_new (g, NULL);
    gp_fin (g);
    check_inserted (pushed (parser, "uiui;"));
    gp_parser_free (parser);
  }
}

/* As "+a3 -b3": whether it inserts or deletes, the token, and the position. */
static const char *edits (const struct gp_report *report) {
  bool inserted;
  int code;
  size_t position;
  for (size_t i = 0; gp_report_edit (report, i, &inserted, &code, &position); i++)
    append (&calls, "%s%c%c%zu", i > 0 ? " " : "", inserted ? '+' : '-', code, position);
  return take (&calls);
}

static void reports_list_the_edits (void) {
  struct grammar *g = repairing ("TERM junk = 63 ;" USES);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  CHECK_STR (shape (pushed (parser, "u?;ui;u")), "l(l(l(- use(i0 ;3)) use(i5 ;6)) use(i0 ;0))");
  CHECK_INT (gp_parser_report_count (parser), 2);
  const struct gp_report *first = gp_parser_report (parser, 0), *last = gp_parser_report (parser, 1);
  CHECK_STR (gp_report_message (first), "unexpected junk, expected 'i'; insert 'i', delete junk");
  CHECK_STR (edits (first), "+i1 -?1");
  CHECK_INT (gp_report_skipped (first), 1);
  CHECK_INT ((size_t) gp_report_attr (first), 2);
  CHECK_STR (gp_report_message (last), "unexpected end of input, expected 'i'; insert 'i', insert ';'");
  CHECK_STR (edits (last), "+i7 +;7");
  CHECK_INT (gp_report_skipped (last), 0);
  gp_parser_free (parser);
  gp_fin (g);
}

static void pushed_tokens_wait_for_the_horizon (void) {
  struct grammar *g = repairing (USES);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  CHECK_INT (push_text (parser, "ui"), 0);
  size_t waited = 0;
  for (; gp_parser_report_count (parser) == 0; waited++) {
    CHECK_AT_MOST (waited, 250);
    CHECK_INT (gp_parser_push (parser, "ui;"[waited % 3], NULL), 0);
  }
  CHECK (waited >= 250);
  CHECK_STR (edits (gp_parser_report (parser, 0)), "+;2");
  gp_parser_free (parser);
  gp_fin (g);
}

static void costs_steer_the_repair (void) {
  const char *inserting = "add(add(a1 a0) a4)", *deleting = "add(a1 a4)";
  struct grammar *g = repairing (SUM);
  CHECK_INT (gp_set_repair_costs (g, 'a', 2, 1), 0);
  CHECK_STR (shape (parse (g, "a++a")), deleting);
  CHECK_INT (gp_set_repair_costs (g, '+', 1, 65535), 0);
  CHECK_STR (shape (parse (g, "a++a")), inserting);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  CHECK_INT (gp_set_repair_costs (g, 'a', GP_NEVER_INSERT, 1), 0);
  CHECK_STR (shape (parse (g, "a++a")), deleting);
  CHECK_STR (shape (pushed (parser, "a++a")), inserting); /* it has its own copy */
  gp_parser_free (parser);
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0); /* a load forgets the costs */
  CHECK_STR (shape (parse (g, "a+")), "add(a1 a0)");
  gp_fin (g);
}

static void bad_costs_are_refused (void) {
  static const int bad[][2]
    = {{0, 1}, {1, 0}, {-2, 1}, {1, GP_NEVER_INSERT}, {65536, 1}, {1, 65536}, {INT_MIN, INT_MAX}};
  CHECK_INT (gp_set_repair_costs (NULL, 'a', 1, 1), GP_WRONG_ARG);
  struct grammar *g = gp_create_grammar ();
  CHECK_INT (gp_set_repair_costs (g, 'a', 1, 1), GP_UNDEFINED_OR_BAD_GRAMMAR);
  gp_fin (g);
  g = repairing (SUM);
  for (size_t i = 0; i < COUNT (bad); i++)
    CHECK_ERROR (g, gp_set_repair_costs (g, 'a', bad[i][0], bad[i][1]), GP_WRONG_ARG,
                 "a repair cost must be from 1 to 65535");
  CHECK_ERROR (g, gp_set_repair_costs (g, '?', 1, 1), GP_INVALID_TOKEN_CODE, "invalid token code 63");
  CHECK_INT (gp_set_repair_costs (g, -1, 1, 1), GP_INVALID_TOKEN_CODE);
  refuse_request (1, true);
  CHECK_INT (gp_set_repair_costs (g, 'a', GP_NEVER_INSERT, 1), GP_NO_MEMORY);
  CHECK (stop_refusing ());
  CHECK_STR (shape (parse (g, "a+")), "add(a1 a0)");
  gp_fin (g);
}

/* Disturbed repairs.  Every callback counts as a chance to leave, and the tree's allocator uses the failing heap. */

static jmp_buf way_out;
static long calls_left;

static void chance (void) {
  if (--calls_left == 0) longjmp (way_out, 1);
}

static int on_token (void **attr) { return chance (), read_char (attr); }
static bool on_guard (int guard, void *arg) { return chance (), allow (guard, arg); }
static void *on_alloc (size_t size) { return chance (), malloc (size); }

static void *on_merge (struct grammar *g, node_t *first, node_t *second, size_t context) {
  return chance (), keep_both (g, first, second, context);
}

static void on_error (const char *nonterminal GP_UNUSED, bool after GP_UNUSED, const char *token GP_UNUSED,
                      void *attr GP_UNUSED, const char *stop GP_UNUSED, void *stop_attr GP_UNUSED) {
  chance ();
}

/* By the parser object if there is one.  Returns an error code, or -1 if a callback left. */
static int attempt (struct grammar *g, struct gp_parser *parser, node_t **root) {
  if (setjmp (way_out) != 0) return -1;
  if (parser != NULL) return try_push (parser, workout.input, root);
  set_input (workout.input, 1);
  return gp_parse (g, on_token, root, &input.ambiguity, NULL);
}

/* Disturbs the `nth` request or callback, or none for 0.  Returns false if there are fewer. */
static bool disturb (size_t stack_limit, bool pushing, bool leaving, long nth) {
  NAME_ROUND ("%.20s, limit %zu, pushing %d, leaving %d, at %ld", workout.input, stack_limit, pushing, leaving, nth);
  long blocks = heap.blocks;
  struct grammar *g = repairing (WORKOUT_DESCRIPTION);
  gp_set_stack_limit (g, stack_limit);
  gp_set_parse_arena (g, false);
  gp_set_parse_alloc (g, on_alloc);
  gp_set_rule_guard (g, on_guard);
  gp_set_node_merge_func (g, on_merge);
  gp_set_syntax_error (g, on_error);
  struct gp_parser *parser = pushing ? gp_parser_new (g, NULL) : NULL;
  node_t *root;
  calls_left = leaving ? nth : 0;
  if (!leaving) refuse_request (nth, false);
  int code = attempt (g, parser, &root);
  bool reached = leaving ? code == -1 : stop_refusing ();
  calls_left = 0;
  if (code != 0) {
    CHECK (reached && code == (leaving ? -1 : GP_NO_MEMORY));
    CHECK_INT (attempt (g, parser, &root), 0);
  }
  if (nth == 0) strcpy (workout.result, shape (root));
  CHECK_STR (shape (root), workout.result);
  if (!pushing) gp_free_tree (g, root);
  gp_parser_free (parser);
  gp_fin (g);
  CHECK_INT (heap.blocks, blocks);
  return reached;
}

static void disturb_every_step (size_t stack_limit, const char *text) {
  workout.input = text;
  disturb (stack_limit, false, true, 0);
  CHECK (strstr (workout.result, "a0") != NULL);
  for (int mode = 0; mode < 4; mode++) {
    long nth = 1;
    while (disturb (stack_limit, mode & 1, mode & 2, nth)) nth += under_valgrind () ? 7 : 1;
    CHECK (nth > 10);
  }
}

int main (void) {
  inserted_tokens_are_marked ();
  reports_list_the_edits ();
  pushed_tokens_wait_for_the_horizon ();
  costs_steer_the_repair ();
  bad_costs_are_refused ();
  /* A search among several stacks, and then a completion. */
  for (size_t i = 0; i < COUNT (workout_limits); i++) disturb_every_step (workout_limits[i], "a+a+a+;a*a;a+a+a+");
}
