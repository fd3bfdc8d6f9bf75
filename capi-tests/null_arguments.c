/* NULL where a pointer is needed gives GP_WRONG_ARG and a message that names the argument. */
#include "support/workout.h"

/* Runs `call` on a fresh handle `g` with a tree `root`. */
#define CHECK_REFUSES(argument, call)                        \
  do {                                                       \
    NAME_ROUND ("%s", #call);                                \
    struct grammar *g = load (SUM);                          \
    node_t *root = parse (g, "a+a");                         \
    start_reading (&workout_tables), set_input ("a", 1);     \
    call;                                                    \
    CHECK_INT (gp_error_code (g), GP_WRONG_ARG);             \
    CHECK (strstr (gp_error_message (g), argument) != NULL); \
    CHECK_INT (gp_parse_grammar (g, true, SUM), 0);          \
    CHECK_INT (try_parse (g, "a+a", &root), 0);              \
    gp_fin (g);                                              \
  } while (0)

#define WRONG(call) CHECK_INT (call, GP_WRONG_ARG)

static void *keep_neither (struct grammar *g GP_UNUSED, node_t *first GP_UNUSED, node_t *second GP_UNUSED,
                           size_t context GP_UNUSED) {
  return NULL;
}

static void a_null_merge_result_is_refused (void) {
  struct grammar *g = load (AMBIGUOUS_SUM);
  node_t *root;
  gp_set_node_merge_func (g, keep_neither);
  CHECK_ERROR (g, try_parse (g, "a+a+a", &root), GP_WRONG_ARG, "wrong result of node merge func");
  CHECK_STR (shape (parse (g, "a+a")), "add(a1 a3)");
  gp_fin (g);
}

static void null_arguments_are_named (void) {
  int ambiguity;
  CHECK_REFUSES ("description", WRONG (gp_parse_grammar (g, true, NULL)));
  CHECK_REFUSES ("terminal", WRONG (gp_read_grammar (g, true, NULL, read_rule)));
  CHECK_REFUSES ("rule", WRONG (gp_read_grammar (g, true, read_terminal, NULL)));
  CHECK_REFUSES ("token", WRONG (gp_parse (g, NULL, &root, &ambiguity, NULL)));
  CHECK_REFUSES ("root", WRONG (gp_parse (g, read_char, NULL, &ambiguity, NULL)));
  CHECK_REFUSES ("ambig", WRONG (gp_parse (g, read_char, &root, NULL, NULL)));
  CHECK_REFUSES ("name", gp_set_anode_code (g, NULL, 1));
  CHECK_REFUSES ("parse_alloc", gp_set_parse_alloc (g, NULL));
  CHECK_REFUSES ("first", CHECK (gp_get_alt_node (g, NULL, root) == NULL));
  CHECK_REFUSES ("second", CHECK (gp_get_opt_node (g, root, NULL, 1) == NULL));
  CHECK_REFUSES ("root", gp_traverse_tree (g, NULL, NULL, NULL, NULL));
  CHECK_REFUSES ("file", gp_print_translation (g, NULL, root));
}

static void a_null_handle_is_refused (void) {
  struct grammar *g = load (SUM);
  node_t *tree = parse (g, "a+a"), *root;
  int ambiguity;
  WRONG (gp_parse_grammar (NULL, true, SUM));
  WRONG (gp_read_grammar (NULL, true, read_terminal, read_rule));
  WRONG (gp_parse (NULL, read_char, &root, &ambiguity, NULL));
  WRONG (gp_error_code (NULL));
  CHECK (*gp_error_message (NULL) != '\0');
  CHECK (gp_get_alt_node (NULL, tree, tree) == NULL && gp_get_opt_node (NULL, tree, tree, 1) == NULL);
  /* These have no way to report it, and must just return. */
  gp_set_anode_code (NULL, "add", 1);
  gp_set_parse_alloc (NULL, malloc);
  gp_set_parse_free (NULL, free);
  gp_set_parse_arena (NULL, true);
  gp_set_syntax_error (NULL, NULL);
  gp_set_rule_guard (NULL, allow);
  gp_set_node_merge_func (NULL, keep_both);
  gp_set_recovery_match (NULL, 1);
  gp_set_stack_limit (NULL, 1);
  gp_set_debug_level (NULL, 1);
  gp_traverse_tree (NULL, tree, NULL, NULL, NULL);
  gp_print_translation (NULL, stdout, tree);
  gp_free_tree (NULL, tree);
  gp_fin (NULL);
  gp_free_tree (g, NULL);
  CHECK_INT (gp_error_code (g), 0);
  CHECK_STR (shape (tree), "add(a1 a3)");
  gp_fin (g);
}

int main (void) {
  a_null_handle_is_refused ();
  a_null_merge_result_is_refused ();
  null_arguments_are_named ();
}
