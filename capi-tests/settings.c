/* Setters: their defaults, what NULL means, and that settings last. */
#include "support/workout.h"

static void *own_alloc (size_t size) { return malloc (size); }
static void own_free (void *block) { free (block); }

static void setters_return_the_old_value (void) {
  struct grammar *g = gp_create_grammar ();
  CHECK (gp_set_parse_arena (g, false) && !gp_set_parse_arena (g, true));
  CHECK_INT (gp_set_recovery_match (g, 2), 5);
  CHECK_INT (gp_set_recovery_match (g, 3), 2);
  CHECK_INT (gp_set_debug_level (g, 2), 0);
  CHECK_INT (gp_set_debug_level (g, 0), 2);
  CHECK (gp_set_rule_guard (g, allow) == NULL && gp_set_rule_guard (g, NULL) == allow);
  gp_set_parse_alloc (g, own_alloc);
  CHECK_ERROR (g, (gp_set_parse_alloc (g, NULL), gp_error_code (g)), GP_WRONG_ARG, "null parse_alloc func");
  CHECK (gp_set_parse_alloc (g, malloc) == own_alloc);
  gp_set_parse_free (g, own_free);
  CHECK (gp_set_parse_free (g, NULL) == own_free && gp_set_parse_free (g, free) == NULL);
  gp_fin (g);
}

static void defaults_can_be_called (void) {
  struct grammar *g = gp_create_grammar ();
  gp_parse_alloc_func_t allocate = gp_set_parse_alloc (g, own_alloc);
  gp_parse_free_func_t release = gp_set_parse_free (g, own_free);
  free (memset (allocate (100), 0, 100));
  release (malloc (100));

  node_t first = {0}, second = {0};
  CHECK (gp_set_node_merge_func (g, keep_both) (g, &first, &second, 0) == &first);
  CHECK (gp_set_node_merge_func (g, NULL) == keep_both);
  CHECK (gp_set_node_merge_func (g, keep_both) (g, &first, &second, 1) == &first);

  gp_syntax_error_func_t report = gp_set_syntax_error (g, NULL);
  CHECK (gp_set_syntax_error (g, report) == NULL);
  capture_stderr ();
  report ("F", false, "'*'", NULL, "'a'", NULL);
  report ("F", true, "100%s", NULL, "$eof", NULL);
  CHECK_STR (captured_stderr (),
             "Syntax error in F on token '*' and stopping on token 'a'\n"
             "Syntax error after F on token 100%s and stopping on token $eof\n");
  gp_fin (g);
}

static void settings_outlast_loads_and_failures (void) {
  struct grammar *g = gp_create_grammar ();
  node_t *root;
  gp_set_parse_alloc (g, own_alloc);
  gp_set_parse_free (g, own_free);
  gp_set_parse_arena (g, false);
  gp_set_syntax_error (g, NULL);
  gp_set_rule_guard (g, allow);
  gp_set_node_merge_func (g, keep_both);
  gp_set_recovery_match (g, 2);
  gp_set_debug_level (g, 1);
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  CHECK_INT (try_parse (g, "?", &root), GP_INVALID_TOKEN_CODE);
  CHECK_INT (gp_parse_grammar (g, true, "?"), GP_DESCRIPTION_SYNTAX_ERROR_CODE);
  CHECK_INT (read_tables (g, true, &workout_tables), 0);
  CHECK (gp_set_parse_alloc (g, malloc) == own_alloc && gp_set_parse_free (g, free) == own_free);
  CHECK (!gp_set_parse_arena (g, true) && gp_set_syntax_error (g, NULL) == NULL);
  CHECK (gp_set_rule_guard (g, NULL) == allow && gp_set_node_merge_func (g, NULL) == keep_both);
  CHECK (gp_set_recovery_match (g, 5) == 2 && gp_set_debug_level (g, 0) == 1);
  gp_fin (g);
}

static void settings_change_between_parses (void) {
  struct grammar *g = load (WORKOUT_DESCRIPTION);
  node_t *tree = parse (g, WORKOUT_INPUT);
  gp_set_node_merge_func (g, keep_both);
  gp_set_parse_arena (g, false);
  node_t *forest = parse (g, WORKOUT_INPUT);
  gp_set_node_merge_func (g, NULL);
  gp_set_parse_arena (g, true);
  CHECK_STR (shape (parse (g, WORKOUT_INPUT)), WORKOUT_TREE);
  CHECK_STR (shape (forest), WORKOUT_FOREST);
  gp_free_tree (g, forest);
  CHECK_STR (shape (tree), WORKOUT_TREE);
  gp_fin (g);
}

static struct grammar *changing;

static int read_and_turn_the_arena_off (void **attr) {
  gp_set_parse_arena (changing, false);
  return read_char (attr);
}

static void a_setting_from_a_callback_holds_for_the_next_parse (void) {
  struct grammar *g = changing = load (SUM);
  node_t *root;
  gp_free_tree (g, parse (g, "a"));
  set_input ("a", 1);
  CHECK_INT (gp_parse (g, read_and_turn_the_arena_off, &root, &input.ambiguity, NULL), 0);
  gp_free_tree (g, root);
  root = parse (g, "a");
  gp_fin (g);
  CHECK_STR (shape (root), "a1");
  free (root);
}

int main (void) {
  setters_return_the_old_value ();
  defaults_can_be_called ();
  settings_outlast_loads_and_failures ();
  settings_change_between_parses ();
  a_setting_from_a_callback_holds_for_the_next_parse ();
}
