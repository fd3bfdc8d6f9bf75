/* Counting the parses in a forest, and taking them out.  tests/readings.rs compares them with brute force. */
#include "support/check.h"

static void each_parse_comes_once (size_t stack_limit) {
  struct grammar *g = load ("ANODE add = 7 ;" AMBIGUOUS_SUM);
  gp_set_stack_limit (g, stack_limit), gp_set_keep_all (g, true);
  node_t *root = parse (g, "a+a+a+a");
  const char *wanted[] = {"add(a1 add(a3 add(a5 a7)))", "add(a1 add(add(a3 a5) a7))", "add(add(a1 a3) add(a5 a7))",
                          "add(add(a1 add(a3 a5)) a7)", "add(add(add(a1 a3) a5) a7)"};
  struct gp_tree *trees[COUNT (wanted)];
  CHECK_INT (gp_count_parses (root), COUNT (wanted));
  CHECK (gp_nth_parse (root, COUNT (wanted)) == NULL && gp_nth_parse (root, UINT64_MAX) == NULL);
  for (size_t n = 0; n < COUNT (trees); n++) trees[n] = gp_nth_parse (root, n);
  gp_fin (g);
  unsigned found = 0;
  for (size_t n = 0; n < COUNT (trees); n++) {
    node_t *copy = gp_tree_root (trees[n]);
    CHECK (copy->aux == 7 && gp_count_parses (copy) == 1);
    for (size_t i = 0; i < COUNT (wanted); i++) found |= (strcmp (shape (copy), wanted[i]) == 0) << i;
    gp_tree_free (trees[n]);
  }
  CHECK_INT (found, (1 << COUNT (wanted)) - 1);
}

static void choices_made_by_the_program (void) {
  struct grammar *g = load ("S : 'a' 'b' 'c' 'd' # s (0 1 2 3) ;");
  node_t *root = parse (g, "abcd"), **slots = root->val.anode.children, *a = slots[0], *b = slots[1];
  slots[0] = gp_get_opt_node (g, a, b, 1), slots[3] = gp_get_opt_node (g, b, a, 1);
  CHECK_INT (gp_count_parses (root), 2);
  for (uint64_t n = 0; n < 2; n++) {
    struct gp_tree *tree = gp_nth_parse (root, n);
    CHECK_STR (shape (gp_tree_root (tree)), n == 0 ? "s(a1 b2 c3 b2)" : "s(b2 b2 c3 a1)");
    gp_tree_free (tree);
  }
  slots[1] = gp_get_opt_node (g, a, b, SIZE_MAX);
  CHECK_INT (gp_count_parses (root), 4);
  slots[2] = gp_get_opt_node (g, gp_get_alt_node (g, a, b), b, 1);
  CHECK_INT (gp_count_parses (root), 6);
  gp_fin (g);
}

static void counts_saturate (void) {
  struct grammar *g = load ("L : | L A # list (0 1) ; A : 'a' # one | 'a' # other ;");
  gp_set_keep_all (g, true);
  CHECK (gp_count_parses (parse (g, "")) == 1);
  CHECK (gp_count_parses (parse_repeated (g, "a", 63)) == (uint64_t) 1 << 63);
  node_t *root = parse_repeated (g, "a", 64);
  CHECK (gp_count_parses (root) == UINT64_MAX);
  struct gp_tree *tree = gp_nth_parse (root, UINT64_MAX - 1);
  CHECK (gp_count_parses (gp_tree_root (tree)) == 1);
  gp_tree_free (tree), gp_fin (g);
}

int main (void) {
  each_parse_comes_once (GP_DEFAULT_STACK_LIMIT), each_parse_comes_once (1);
  choices_made_by_the_program ();
  counts_saturate ();
}
