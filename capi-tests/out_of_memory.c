/* The library's own requests for memory fail, each in turn.  The call gives GP_NO_MEMORY, or the right
   result if it can do without; the handle stays usable; and nothing leaks. */
#include "support/heap.h"
#include "support/pushing.h"
#include "support/workout.h"

static long nth;
static bool for_good, arena;
static gp_node_merge_func_t merge;

static void *unfailing_alloc (size_t size) { return account (__real_malloc (size), 1); }

/* Each step below refuses a request during one call, and returns that call's error code. */

static int create (struct grammar *unused GP_UNUSED) {
  refuse_request (nth, for_good);
  struct grammar *g = gp_create_grammar ();
  gp_fin (g);
  CHECK ((g == NULL) == stop_refusing ());
  return 0;
}

static int loaded (struct grammar *g, int code, int wanted, const char *message) {
  stop_refusing ();
  /* A load that succeeds clears the error, so that is checked here. */
  if (code == GP_NO_MEMORY) CHECK (heap.refusals > 0), CHECK_ERROR (g, code, GP_NO_MEMORY, "no memory");
  else CHECK_STR (gp_error_message (g), message);
  CHECK (code == GP_NO_MEMORY || code == wanted);
  if (code != 0) CHECK_INT (gp_parse_grammar (g, true, WORKOUT_DESCRIPTION), 0);
  return 0;
}

static int load_description (struct grammar *g) {
  refuse_request (nth, for_good);
  return loaded (g, gp_parse_grammar (g, true, WORKOUT_DESCRIPTION), 0, "");
}

static int load_tables (struct grammar *g) {
  refuse_request (nth, for_good);
  return loaded (g, read_tables (g, true, &workout_tables), 0, "");
}

static int load_bad_grammar (struct grammar *g) {
  refuse_request (nth, for_good);
  return loaded (g, gp_parse_grammar (g, true, "S : 'a' | Missing ;"), GP_NONTERM_DERIVATION,
                 "nonterm `Missing' does not derive any term string");
}

static int set_node_code (struct grammar *g) {
  refuse_request (nth, for_good);
  gp_set_anode_code (g, "in_no_rule", 1);
  return gp_error_code (g);
}

static void check_workout (node_t *root) { CHECK_STR (shape (root), workout.result); }

static int parse_and_free (struct grammar *g) {
  node_t *root;
  refuse_request (nth, for_good);
  int code = try_parse (g, workout.input, &root);
  if (code == 0) check_workout (root);
  CHECK ((root == NULL) == (code != 0));
  gp_free_tree (g, root);
  return code;
}

static int parse_bad_token (struct grammar *g) {
  node_t *root;
  refuse_request (nth, for_good);
  int code = try_parse (g, "a+a+a?", &root);
  if (code != GP_INVALID_TOKEN_CODE) return CHECK (code != 0), code;
  CHECK_STR (gp_error_message (g), "invalid token code 63");
  return 0;
}

/* Long enough for the stack, the token buffer of recovery and the tree to grow several times. */
static int parse_long_input (struct grammar *g) {
  static char text[512];
  node_t *root;
  strcpy (text, "a+a+a+a+a+a+a;");
  for (int i = 0; i < 40; i++) strcat (text, "**");
  for (int i = 0; i < 40; i++) strcat (text, "a*a;");
  refuse_request (nth, for_good);
  int code = try_parse (g, text, &root);
  if (code == 0) CHECK_INT ((size_t) child (child (root, 1), 1)->val.term.attr, strlen (text) - 1);
  return code;
}

static void count_node (node_t *node GP_UNUSED, node_t *parent GP_UNUSED, void *count) { ++*(long *) count; }

static int traverse (struct grammar *g) {
  node_t *root = parse_repeated (g, "a;", 100);
  long count = 0;
  refuse_request (nth, for_good);
  gp_traverse_tree (g, root, NULL, count_node, &count);
  if (gp_error_code (g) == 0) CHECK_INT (count, 201);
  return gp_error_code (g);
}

static int print (struct grammar *g) {
  node_t *root = parse (g, "a;");
  refuse_request (nth, for_good);
  const char *text = printed (g, root);
  if (gp_error_code (g) == 0)
    CHECK_STR (text, "      2: ABSTRACT: list ( 0 1 )\n      0: EMPTY\n      1: TERMINAL: code=97, repr='a'\n\n");
  return gp_error_code (g);
}

/* Everything that a parser object does, from its making to a tree that outlives it. */
static int use_parser (struct grammar *g) {
  refuse_request (nth, for_good);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  if (parser == NULL) return CHECK (stop_refusing ()), 0;
  node_t *root;
  int code = 0;
  for (size_t at = 0; workout.input[at] != '\0' && code == 0; at++) {
    if (at == 0 || at == 5) CHECK (gp_parser_expected (parser, NULL, 0) == (at == 0 ? 2 : 3) || heap.refusals > 0);
    code = gp_parser_push (parser, workout.input[at], (void *) (at + 1));
  }
  if (gp_parser_finish (parser, &root, NULL) != 0) {
    CHECK (stop_refusing () && root == NULL);
    CHECK_PARSER_ERROR (parser, gp_parser_finish (parser, NULL, NULL), GP_NO_MEMORY, "no memory");
    root = pushed (parser, workout.input);
  }
  CHECK_INT (gp_parser_report_count (parser), 1);
  CHECK_STR (gp_report_message (gp_parser_report (parser, 0)), "unexpected '+', expected 'a'");
  struct gp_tree *tree = gp_parser_detach (parser);
  if (tree == NULL) CHECK (stop_refusing ()), tree = gp_parser_detach (parser);
  gp_parser_free (parser);
  check_workout (gp_tree_root (tree));
  gp_tree_free (tree);
  return 0;
}

static int count_and_copy (struct grammar *g) {
  static char wanted[sizeof (text_t)];
  node_t *root = parse (g, workout.input);
  uint64_t count = gp_count_parses (root);
  struct gp_tree *tree = gp_nth_parse (root, count - 1);
  strcpy (wanted, shape (gp_tree_root (tree)));
  gp_tree_free (tree);
  refuse_request (nth, for_good);
  uint64_t again = gp_count_parses (root);
  CHECK (again == count || (again == 0 && heap.refusals > 0));
  tree = gp_nth_parse (root, count - 1);
  if (tree == NULL) CHECK (heap.refusals > 0);
  else CHECK_STR (shape (gp_tree_root (tree)), wanted);
  gp_tree_free (tree);
  return 0;
}

static void fail_each_request (const char *name, int (*step) (struct grammar *)) {
  bool reached = true;
  for (nth = 1; reached; nth++) {
    NAME_ROUND ("%s: request %ld, for good %d, arena %d, merge function %d, limit %zu", name, nth, for_good, arena,
                merge != NULL, workout.stack_limit);
    long blocks = heap.blocks;
    struct grammar *g = load (WORKOUT_DESCRIPTION);
    gp_set_parse_alloc (g, unfailing_alloc);
    gp_set_stack_limit (g, workout.stack_limit);
    gp_set_parse_arena (g, arena);
    gp_set_node_merge_func (g, merge);
    int code = step (g);
    reached = stop_refusing ();
    if (code != 0) CHECK (reached), CHECK_ERROR (g, code, GP_NO_MEMORY, "no memory");
    node_t *root = parse (g, workout.input);
    check_workout (root);
    /* Cleaning up must need no memory. */
    refuse_request (1, true);
    if (!arena) gp_free_tree (g, root);
    gp_fin (g);
    stop_refusing ();
    CHECK_INT (heap.blocks, blocks);
  }
}

#define FAIL_EACH_REQUEST(step) fail_each_request (#step, step)

int main (void) {
  for (int pass = 0; pass < 2; pass++) {
    for_good = pass, arena = true, merge = NULL;
    choose_workout (GP_DEFAULT_STACK_LIMIT, merge, NULL);
    FAIL_EACH_REQUEST (create);
    FAIL_EACH_REQUEST (load_description);
    CHECK (nth > 10); /* the wrappers do see the library's requests */
    FAIL_EACH_REQUEST (load_tables);
    FAIL_EACH_REQUEST (load_bad_grammar);
    FAIL_EACH_REQUEST (set_node_code);
    FAIL_EACH_REQUEST (traverse);
    FAIL_EACH_REQUEST (print);
    for (size_t limit = 0; limit < COUNT (workout_limits); limit++) {
      arena = true, merge = NULL;
      choose_workout (workout_limits[limit], merge, NULL);
      FAIL_EACH_REQUEST (parse_bad_token);
      FAIL_EACH_REQUEST (parse_long_input);
      for (int mode = 0; mode < 4; mode++) {
        arena = mode & 1, merge = mode & 2 ? keep_both : NULL;
        choose_workout (workout_limits[limit], merge, NULL);
        FAIL_EACH_REQUEST (parse_and_free);
        FAIL_EACH_REQUEST (use_parser);
        if (arena) FAIL_EACH_REQUEST (count_and_copy);
      }
    }
  }
}
