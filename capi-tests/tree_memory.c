/* parse_alloc and parse_free: what comes from them, when it goes back, and a parse_alloc that fails. */
#include "support/blocks.h"
#include "support/workout.h"

static bool arena;
static gp_node_merge_func_t merge;

static struct grammar *counted (const char *description) {
  struct grammar *g = load (description);
  count_blocks (g);
  gp_set_parse_arena (g, arena);
  gp_set_node_merge_func (g, merge);
  return g;
}

/* With the arena on, the handle frees a tree by itself.  With it off, the program must. */
static void let_go (struct grammar *g, node_t *root) {
  if (!arena) gp_free_tree (g, root);
}

static const char *wanted (void) { return merge ? WORKOUT_FOREST : WORKOUT_TREE; }

static void check_origin (node_t *node, node_t *parent GP_UNUSED, void *arg GP_UNUSED) {
  size_t block = block_of (node);
  CHECK (arena || blocks[block].start == (char *) node);
  if (node->type != GP_ANODE) return;
  block_of (node->val.anode.name), block = block_of (node->val.anode.children);
  CHECK (arena || blocks[block].start == (char *) node->val.anode.children);
}

static void trees_come_from_parse_alloc (void) {
  struct grammar *g = counted (WORKOUT_DESCRIPTION);
  node_t *root = parse (g, WORKOUT_INPUT);
  gp_traverse_tree (g, root, NULL, check_origin, NULL);
  gp_free_tree (g, root);
  finish (g);

  g = counted ("L : | L 'a' # l (0 1) ;");
  let_go (g, parse_repeated (g, "a", 500));
  CHECK (arena ? requests < (is_set ("GECKO_STRESS") ? 200 : 50) : requests >= 1500);
  finish (g);
}

static void trees_live_side_by_side (void) {
  struct grammar *g = counted (WORKOUT_DESCRIPTION);
  node_t *roots[5], *failed;
  for (size_t i = 0; i < COUNT (roots); i++) roots[i] = parse (g, WORKOUT_INPUT);
  for (size_t round = 0; round < 12; round++) {
    size_t victim = round * 3 % COUNT (roots);
    gp_free_tree (g, roots[victim]);
    CHECK_INT (try_parse (g, WORKOUT_INPUT "a+a+a++?", &failed), GP_INVALID_TOKEN_CODE);
    roots[victim] = parse (g, WORKOUT_INPUT);
    for (size_t i = 0; i < COUNT (roots); i++) CHECK_STR (shape (roots[i]), wanted ());
  }
  for (size_t i = 0; i < COUNT (roots); i++) let_go (g, roots[i]);
  finish (g);
}

static void freeing_an_inner_node_does_nothing (void) {
  struct grammar *g = counted (WORKOUT_DESCRIPTION);
  node_t *root = parse (g, WORKOUT_INPUT);
  gp_free_tree (g, child (root, 0));
  parse (g, "a;a;a;a;");
  CHECK_STR (shape (root), wanted ());
  finish (g);
}

static void freeing_one_tree_spares_the_nil_of_another (void) {
  struct grammar *g = counted ("S : | 'a' # s (-) ;");
  node_t *first = parse (g, ""), *second = parse (g, ""), *third = parse (g, "a");
  gp_free_tree (g, first);
  CHECK_STR (shape (second), "-");
  gp_free_tree (g, second);
  let_go (g, parse (g, "a"));
  CHECK_STR (shape (third), "s(-)");
  let_go (g, third);
  finish (g);
}

static void a_load_releases_the_trees (void) {
  struct grammar *g = counted (WORKOUT_DESCRIPTION);
  parse (g, WORKOUT_INPUT);
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  CHECK_INT (live, 0);
  CHECK_STR (shape (parse (g, "a+a")), "add(a1 a3)");
  finish (g);
}

static void without_parse_free_trees_outlive_the_handle (void) {
  struct grammar *g = counted (WORKOUT_DESCRIPTION);
  gp_set_parse_free (g, NULL);
  node_t *root = parse (g, WORKOUT_INPUT);
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  node_t *sum = parse (g, "a+a");
  gp_fin (g);
  CHECK_STR (shape (root), wanted ());
  CHECK_STR (shape (sum), "add(a1 a3)");
  while (live > 0) counting_free (blocks[0].start);
}

static void parse_alloc_fails_at_each_call (void) {
  for (size_t nth = 1;; nth++) {
    NAME_ROUND ("parse_alloc call %zu, arena %d, merge function %d", nth, arena, merge != NULL);
    struct grammar *g = counted (WORKOUT_DESCRIPTION);
    node_t *root;
    refused_request = nth;
    int code = try_parse (g, WORKOUT_INPUT, &root);
    if (requests < nth) {
      CHECK (code == 0 && nth > 1);
      let_go (g, root);
      finish (g);
      return;
    }
    CHECK_ERROR (g, code, GP_NO_MEMORY, "no memory for parse tree");
    CHECK (root == NULL);
    CHECK_STR (shape (root = parse (g, WORKOUT_INPUT)), wanted ());
    let_go (g, root);
    finish (g);
  }
}

static void parse_alloc_fails_after_the_parse (void) {
  struct grammar *g = counted (SUM);
  node_t *root = parse (g, "a+a");
  refused_request = requests + 1;
  CHECK (gp_get_alt_node (g, root, root) == NULL);
  CHECK_ERROR (g, gp_error_code (g), GP_NO_MEMORY, "no memory for parse tree");
  CHECK_STR (shape (root = gp_get_opt_node (g, root, root, 1)), "OPT1(add(a1 a3) add(a1 a3))");
  let_go (g, root);
  finish (g);
}

int main (void) {
  for (int mode = 0; mode < 4; mode++) {
    arena = mode & 1, merge = mode & 2 ? keep_both : NULL;
    NAME_ROUND ("arena %d, merge function %d", arena, merge != NULL);
    trees_come_from_parse_alloc ();
    trees_live_side_by_side ();
    if (arena) freeing_an_inner_node_does_nothing ();
    freeing_one_tree_spares_the_nil_of_another ();
    if (arena) a_load_releases_the_trees ();
    without_parse_free_trees_outlive_the_handle ();
    parse_alloc_fails_after_the_parse ();
    parse_alloc_fails_at_each_call ();
  }
}
