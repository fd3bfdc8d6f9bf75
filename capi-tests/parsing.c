/* gp_parse on valid input: its results, when it reads, guards, and merging. */
#include "support/check.h"

static int fixed_code;

static int read_fixed_code (void **attr GP_UNUSED) { return fixed_code; }

static void a_failed_parse_clears_its_results (void) {
  struct grammar *g = load (AMBIGUOUS_SUM);
  node_t *earlier = parse (g, "a+a+a"), *root = earlier;
  CHECK (input.ambiguity > 0);
  CHECK_ERROR (g, try_parse (g, "a+a+a+a?a", &root), GP_INVALID_TOKEN_CODE, "invalid token code 63");
  CHECK (root == NULL && input.ambiguity == 0 && input.reads == 8);
  fixed_code = INT_MAX;
  CHECK_ERROR (g, gp_parse (g, read_fixed_code, &root, &input.ambiguity, NULL), 22, "invalid token code 2147483647");
  CHECK_STR (shape (parse (g, "a+a")), "add(a1 a3)");
  CHECK_STR (shape (earlier), "add(a1 add(a3 a5))");
  gp_fin (g);
}

static void any_negative_code_ends_the_input (void) {
  struct grammar *g = load ("S : # empty ;");
  node_t *root;
  static const int ends[] = {-1, -2, INT_MIN};
  for (size_t i = 0; i < COUNT (ends); i++) {
    fixed_code = ends[i];
    CHECK_INT (gp_parse (g, read_fixed_code, &root, &input.ambiguity, NULL), 0);
    CHECK_STR (shape (root), "empty()");
  }
  gp_fin (g);
}

/* Refuses the guard whose number `arg` points to. */
static bool note_guard (int guard, void *arg) {
  append (&calls, "%d@%zu ", guard, input.reads);
  return guard != *(int *) arg;
}

static int parse_refusing (struct grammar *g, const char *text, int guard, node_t **root) {
  gp_set_rule_guard (g, note_guard);
  set_input (text, 1);
  return gp_parse (g, read_char, root, &input.ambiguity, &guard);
}

static void guards_see_one_token_of_lookahead (void) {
  struct grammar *g = load ("L : W ? 0 | L W ? 1 ; W : 'a' 'b' ? 2 ;");
  node_t *root;
  CHECK_INT (parse_refusing (g, "abab", -1, &root), 0);
  CHECK_STR (take (&calls), "2@3 0@3 2@5 1@5 ");
  CHECK_ERROR (g, parse_refusing (g, "ababab", 1, &root), GP_BAD_RULE_GUARDS,
               "grammar is overconstrained by rule guards -- can do nothing");
  CHECK_STR (take (&calls), "2@3 0@3 2@5 1@5 "); /* the refusing guard is asked once */
  CHECK (root == NULL);
  gp_set_rule_guard (g, NULL);
  parse (g, "ababab");
  CHECK_STR (take (&calls), "");
  gp_fin (g);
}

static void a_refusal_ends_only_its_stack (void) {
  struct grammar *g = load ("S : 'a' # type ? 1 | 'a' # variable ? 2 ;");
  node_t *root;
  for (int refused = 1; refused <= 2; refused++) {
    CHECK_INT (parse_refusing (g, "a", refused, &root), 0);
    CHECK_STR (take (&calls), "1@2 2@2 ");
    CHECK_STR (shape (root), refused == 1 ? "variable()" : "type()");
    CHECK_INT (input.ambiguity, 0);
  }
  gp_fin (g);
}

static struct grammar *merging;

static void *note_merge (struct grammar *g, node_t *first, node_t *second, size_t context) {
  CHECK (g == merging);
  append (&calls, "%s", shape (first));
  append (&calls, "|%s|%zu ", shape (second), context);
  return keep_both (g, first, second, context);
}

static void the_merge_function_chooses (void) {
  struct grammar *g = merging = load (AMBIGUOUS_SUM);
  CHECK_STR (shape (parse (g, "a+a+a")), "add(a1 add(a3 a5))");
  CHECK_INT (input.ambiguity, 1);
  gp_set_node_merge_func (g, keep_second);
  CHECK_STR (shape (parse (g, "a+a+a")), "add(add(a1 a3) a5)");
  gp_set_node_merge_func (g, note_merge);
  CHECK_STR (shape (parse (g, "a+a+a")), "ALT(add(a1 add(a3 a5)) add(add(a1 a3) a5))");
  CHECK_STR (take (&calls), "add(a1 add(a3 a5))|add(add(a1 a3) a5)|0 ");
  gp_fin (g);
}

static void choices_that_go_together_share_a_context (void) {
  struct grammar *g = load ("S : O O ';' # s (0 1) ; O : | 'a' # 0 ;");
  gp_set_node_merge_func (g, keep_both);
  CHECK_STR (shape (parse (g, "a;")), "s(OPT1(- a1) OPT1(a1 -))");
  CHECK_INT (input.ambiguity, 2);
  gp_fin (g);
}

static size_t context_of_next_parse (struct grammar *g) { return child (parse (g, "aaax"), 0)->val.opt.context_num; }

static void contexts_count_on_until_a_load (void) {
  const char *description = "S : A B 'x' # s (0 1) ; A : 'a' # a | 'a' 'a' # aa ; B : 'a' # b | 'a' 'a' # bb ;";
  struct grammar *g = load (description);
  gp_set_node_merge_func (g, keep_both);
  CHECK_INT (context_of_next_parse (g), 1);
  CHECK_INT (context_of_next_parse (g), 2);
  gp_set_stack_limit (g, 100); /* which makes the engine drop its caches */
  CHECK_INT (context_of_next_parse (g), 3);
  CHECK_INT (gp_parse_grammar (g, true, description), 0);
  CHECK_INT (context_of_next_parse (g), 1);
  gp_fin (g);
}

static void *same_attr;

static int read_with_same_attr (void **attr) {
  int code = read_char (attr);
  *attr = same_attr;
  return code;
}

/* The two stacks differ only in which 'a' lies between the two nil trees. */
static void tokens_with_equal_attributes_do_not_differ (void) {
  struct grammar *g = merging = load ("S : O 'a' O ';' # s (1) ; O : | 'a' ;");
  node_t *root;
  gp_set_node_merge_func (g, note_merge);
  CHECK_STR (shape (parse (g, "aa;")), "s(ALT(a2 a1))");
  CHECK (*take (&calls) != '\0');
  for (size_t attr = 0; attr <= 1; attr++) {
    same_attr = (void *) attr;
    set_input ("aa;", 1);
    CHECK_INT (gp_parse (g, read_with_same_attr, &root, &input.ambiguity, NULL), 0);
    CHECK_STR (shape (root), attr ? "s(a1)" : "s(a0)");
    CHECK_STR (take (&calls), "");
    CHECK_INT (input.ambiguity, 1);
  }
  gp_fin (g);
}

static struct grammar *inner;

static int read_through_inner_parse (void **attr) {
  __typeof__ (input) outer = input;
  CHECK_STR (shape (parse (inner, "a+a")), "add(a1 a3)");
  input = outer;
  return read_char (attr);
}

static void a_callback_may_parse_with_another_handle (void) {
  struct grammar *g = load (AMBIGUOUS_SUM);
  node_t *root;
  inner = load (SUM);
  set_input ("a+a+a", 1);
  CHECK_INT (gp_parse (g, read_through_inner_parse, &root, &input.ambiguity, NULL), 0);
  gp_fin (inner);
  CHECK_STR (shape (root), "add(a1 add(a3 a5))");
  gp_fin (g);
}

int main (void) {
  a_failed_parse_clears_its_results ();
  any_negative_code_ends_the_input ();
  guards_see_one_token_of_lookahead ();
  a_refusal_ends_only_its_stack ();
  the_merge_function_chooses ();
  choices_that_go_together_share_a_context ();
  contexts_count_on_until_a_load ();
  tokens_with_equal_attributes_do_not_differ ();
  a_callback_may_parse_with_another_handle ();
}
