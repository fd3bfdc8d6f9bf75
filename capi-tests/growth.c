/* Memory stays in proportion to the trees that the program holds, however long it runs. */
#include "support/heap.h"
#include "support/workout.h"

enum { SLACK = 64 * 1024 }; /* bytes */

static bool arena;
static size_t stack_limit;

static struct grammar *configured (const char *description, gp_node_merge_func_t merge) {
  struct grammar *g = load (description);
  gp_set_stack_limit (g, stack_limit);
  gp_set_parse_arena (g, arena);
  gp_set_node_merge_func (g, merge);
  return g;
}

/* The bytes in use after a tenth of the rounds must do for all of them. */
static void check_steady (const char *name, void (*step) (struct grammar *), gp_node_merge_func_t merge) {
  enum { ROUNDS = 1000 };
  NAME_ROUND ("%s, arena %d, merge function %d, limit %zu", name, arena, merge != NULL, stack_limit);
  struct grammar *g = configured (WORKOUT_DESCRIPTION, merge);
  long settled = 0;
  for (int round = 0; round < ROUNDS; round++) {
    if (round == ROUNDS / 10) settled = heap.bytes;
    step (g);
  }
  CHECK_AT_MOST (heap.bytes, settled + 4 * ROUNDS);
  gp_fin (g);
}

#define CHECK_STEADY(step, merge) check_steady (#step, step, merge)

static void parse_and_free (struct grammar *g) { gp_free_tree (g, parse (g, WORKOUT_INPUT)); }

static void parse_to_nil (struct grammar *g) { gp_free_tree (g, parse (g, "")); }

static void fail_to_parse (struct grammar *g) {
  node_t *root;
  CHECK_INT (try_parse (g, "a;a+a+a?", &root), GP_INVALID_TOKEN_CODE);
}

static void free_through_a_new_root (struct grammar *g) {
  node_t *root = parse (g, "a;a;");
  gp_free_tree (g, gp_get_alt_node (g, root, child (root, 0)));
}

static void parse_and_reload (struct grammar *g) {
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  node_t *root = parse (g, "a+a");
  if (!arena) gp_free_tree (g, root);
}

static long peak_of (const char *description, gp_node_merge_func_t merge, const char *text, size_t repeats) {
  struct grammar *g = configured (description, merge);
  long before = heap.peak_bytes = heap.bytes;
  node_t *root = parse_repeated (g, text, repeats);
  CHECK_STR (shape (root), "-");
  gp_free_tree (g, root);
  gp_fin (g);
  return heap.peak_bytes - before;
}

/* The tree is nil, so all that the parse needs is for stacks and for nodes that it drops.  Those are
   taken back in batches, so even the shorter input must fill several. */
static void check_flat (const char *description, gp_node_merge_func_t merge, const char *text) {
  NAME_ROUND ("%s, arena %d, merge function %d, limit %zu", description, arena, merge != NULL, stack_limit);
  long of_half_the_input = peak_of (description, merge, text, 20000);
  CHECK_AT_MOST (peak_of (description, merge, text, 40000), of_half_the_input + SLACK);
}

static void *keep_nil (struct grammar *g GP_UNUSED, node_t *first, node_t *second, size_t context GP_UNUSED) {
  return first->type == GP_NIL ? first : second;
}

#define LIST_OF_TWO_READINGS "L : | L S ';' # 0 ; S : A # 0 | B # 0 ;"
#define NODE_IN_A LIST_OF_TWO_READINGS "A : 'a' 'b' # a (0 1) ; B : 'a' 'b' ;"
#define NODE_IN_B LIST_OF_TWO_READINGS "A : 'a' 'b' ; B : 'a' 'b' # b (0 1) ;"

static void stacks_and_lost_alternatives_are_reclaimed (void) {
  check_flat ("L : | L E ';' ; E : 'a' | E '+' E ;", NULL, "a+a+a;");
  check_flat ("L : | L 'a' ';' ;", NULL, "a;a;;a;a;");
  /* The stack that builds nodes dies two tokens later. */
  check_flat ("L : | L A 'x' 'y' | L B 'x' 'z' # l (1) ; A : 'a' ; B : 'a' # b (0) ;", NULL, "axy");
  /* The default merge must keep the reading without a node: the list keeps B, and the graph A. */
  check_flat (stack_limit == 1 ? NODE_IN_B : NODE_IN_A, NULL, "ab;");
  check_flat (NODE_IN_B, keep_nil, "ab;");
  check_flat (NODE_IN_A, keep_nil, "ab;");
}

static void small_trees_are_small (void) {
  enum { TREES = 100000, BYTES_EACH = 500 };
  static node_t *roots[TREES];
  NAME_ROUND ("small trees, arena %d", arena);
  struct grammar *g = configured (SUM, NULL);
  long before = heap.bytes;
  /* The second batch must fit where the first one was. */
  for (int batch = 0; batch < 2; batch++) {
    for (size_t i = 0; i < TREES; i++) roots[i] = parse (g, "a+a");
    CHECK_AT_MOST ((heap.bytes - before) / TREES, BYTES_EACH);
    CHECK_STR (shape (roots[0]), "add(a1 a3)");
    for (size_t i = 0; (batch == 0 || !arena) && i < TREES; i++) gp_free_tree (g, roots[i]);
  }
  gp_fin (g);
}

/* Two stacks go through each input side by side, so nearly every token shows the parser something new. */
static void a_kept_parser_bounds_its_caches (size_t rounds, size_t length) {
  NAME_ROUND ("%zu inputs of %zu tokens", rounds, length);
  struct grammar *g = load ("S : A X | B Y ; A : 'c' ; B : 'c' ;"
                            "X : 'a' X | 'b' X | 'd' X | 'p' ; Y : 'a' Y | 'b' Y | 'd' Y | 'q' ;");
  struct gp_parser *parser = gp_parser_new (g, NULL);
  long before = heap.peak_bytes = heap.bytes;
  unsigned seed = 1;
  for (size_t round = 0; round < rounds; round++, gp_parser_reset (parser)) {
    gp_parser_push (parser, 'c', NULL);
    for (size_t at = 0; at < length; at++) gp_parser_push (parser, "abd"[rand_r (&seed) % 3], NULL);
    gp_parser_push (parser, 'p', NULL);
    CHECK_INT (gp_parser_finish (parser, NULL, NULL), 0);
  }
  CHECK_AT_MOST (heap.peak_bytes - before, 24 << 20);
  gp_parser_free (parser), gp_fin (g);
}

int main (void) {
  if (!under_valgrind ()) a_kept_parser_bounds_its_caches (20000, 20), a_kept_parser_bounds_its_caches (8, 30000);
  for (int pass = 0; pass < 4; pass++) {
    arena = pass & 1, stack_limit = pass & 2 ? 1 : GP_DEFAULT_STACK_LIMIT;
    CHECK_STEADY (parse_and_free, NULL);
    CHECK_STEADY (parse_and_free, keep_both);
    CHECK_STEADY (parse_and_free, keep_second);
    CHECK_STEADY (parse_to_nil, NULL);
    CHECK_STEADY (fail_to_parse, keep_both);
    CHECK_STEADY (free_through_a_new_root, NULL);
    CHECK_STEADY (parse_and_reload, NULL);
    if (stack_limit != 1) small_trees_are_small (); /* which never forks */
    stacks_and_lost_alternatives_are_reclaimed ();
  }
  CHECK_INT (heap.blocks, 0);
}
