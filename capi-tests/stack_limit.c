/* gp_set_stack_limit chooses between the list of stacks and the graph. */
#include "support/check.h"

static void the_limit_is_a_setting (void) {
  struct grammar *g = gp_create_grammar ();
  CHECK_INT (GP_DEFAULT_STACK_LIMIT, 1024);
  CHECK_INT (gp_set_stack_limit (g, 3), GP_DEFAULT_STACK_LIMIT);
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  CHECK_INT (gp_set_stack_limit (g, 1), 3);
  gp_fin (g);
}

/* Only the list makes choices that go together. */
static void the_limit_changes_between_parses (void) {
  static const size_t limits[] = {GP_DEFAULT_STACK_LIMIT, 1, (size_t) -1, 0};
  struct grammar *g = load (AMBIGUOUS_SUM);
  gp_set_node_merge_func (g, keep_both);
  for (size_t i = 0; i < COUNT (limits); i++) {
    NAME_ROUND ("limit %zu", limits[i]);
    gp_set_stack_limit (g, limits[i]);
    const char *forest = shape (parse (g, "a+a+a+a"));
    CHECK (strstr (forest, "ALT") != NULL && (strstr (forest, "OPT") != NULL) == (limits[i] > 1));
    CHECK_INT (input.ambiguity, 1);
  }
  gp_fin (g);
}

static void hidden_left_recursion_parses_under_any_limit (void) {
  struct grammar *g = load ("S : A S 'b' # s (1 2) | 'x' # 0 ; A : ;");
  gp_set_stack_limit (g, (size_t) -1);
  CHECK_STR (shape (parse (g, "xbb")), "s(s(x1 b2) b3)");
  CHECK_INT (input.ambiguity, 0);
  gp_fin (g);
}

int main (void) {
  the_limit_is_a_setting ();
  the_limit_changes_between_parses ();
  hidden_left_recursion_parses_under_any_limit ();
}
