/* With the arena off, a tree from gp_parse belongs to the program, and trees of every other kind do not. */
#include <setjmp.h>

#include "support/blocks.h"
#include "support/pushing.h"

static struct grammar *loose (const char *description) {
  struct grammar *g = load (description);
  count_blocks (g);
  gp_set_parse_arena (g, false);
  return g;
}

static void free_by_hand (node_t *node) {
  for (int i = 0; child (node, i) != NULL; i++) free_by_hand (child (node, i));
  if (node->type == GP_ANODE) counting_free (node->val.anode.children);
  counting_free (node);
}

static node_t *own_node (const char *name, node_t *first, node_t *second) {
  node_t *node = counting_alloc (sizeof *node), **children = counting_alloc (3 * sizeof *children);
  node->type = GP_ANODE, node->aux = -1, node->num = 1000;
  node->val.anode.name = name, node->val.anode.children_num = 2, node->val.anode.children = children;
  children[0] = first, children[1] = second, children[2] = NULL;
  return node;
}

static node_t *copy_of (const node_t *node) { return memcpy (counting_alloc (sizeof *node), node, sizeof *node); }

static void nodes_outlive_a_load_and_the_handle (void) {
  struct grammar *g = loose ("ANODE add = 7 ;" SUM);
  node_t *first = parse (g, "a+a+a"), *second = parse (g, "a+a");
  CHECK_INT (gp_parse_grammar (g, true, "S : 'b' ;"), 0);
  gp_fin (g);
  CHECK_INT (live, 5 + 2 + 3 + 1);
  CHECK (child (first, 0)->aux == 7 && child (first, 1)->val.term.code == 'a');
  free_by_hand (first);
  g = loose (SUM);
  gp_free_tree (g, second);
  finish (g);
}

/* Dropped subtrees, an unused nil, readings that lost and the pieces of lists are not the program's to find. */
static void a_parse_leaves_only_its_tree (void) {
  static const struct {
    const char *description, *text, *tree;
  } cases[] = {
    {"S : E ';' E # 2 ;" SUM, "a+a;a", "a5"},
    {AMBIGUOUS_SUM, "a+a+a+a", "add(a1 add(a3 add(a5 a7)))"},
    {"S : 'a'* # 0 ;", "aaaaa", "list(a1 a2 a3 a4 a5)"},
    {"S : A 'a'+ 'x' # 1 | B 'a'+ 'y' # 1 ; A : ; B : ;", "aaay", "list(a1 a2 a3)"},
    {SUM, "a+a++a", "add(add(a1 a3) a6)"},
  };
  for (size_t i = 0; i < COUNT (cases); i++) {
    NAME_ROUND ("%s", cases[i].description);
    struct grammar *g = loose (cases[i].description);
    node_t *root = parse (g, cases[i].text);
    CHECK_STR (shape (root), cases[i].tree);
    free_by_hand (root);
    finish (g);
  }
}

static void freeing_follows_the_pointers (void) {
  struct grammar *g = loose (SUM);
  node_t *root = parse (g, "a+a+a"), *other = parse (g, "a+a"), *cut = child (root, 0);
  node_t **wider = counting_alloc (5 * sizeof *wider);
  /* The copy shares its array with the original, and one leaf is there twice. */
  wider[0] = own_node ("own", other, copy_of (other)), wider[1] = wider[2] = child (root, 1), wider[3] = NULL;
  counting_free (root->val.anode.children);
  root->val.anode.children = wider, root->val.anode.children_num = 3;
  gp_free_tree (g, root);
  CHECK_STR (shape (cut), "add(a1 a3)");
  gp_free_tree (g, child (cut, 0));
  cut->val.anode.children[0] = NULL;
  gp_free_tree (g, cut);
  finish (g);

  g = loose ("S : # empty ;");
  root = parse (g, "");
  gp_free_tree (g, own_node ("own", root, copy_of (root)));
  finish (g);

  for (int order = 0; order < 2; order++) {
    g = loose (SUM);
    node_t *pair[2] = {parse (g, "a+a"), NULL};
    pair[1] = copy_of (pair[0]), pair[1]->val.anode.children_num = 0;
    gp_free_tree (g, own_node ("own", pair[order], pair[!order]));
    finish (g);
  }
}

/* Puts a new node in the block of one that was visited, as malloc does after a free. */
static bool replace_left_operand (node_t *node, node_t *parent GP_UNUSED, void *root) {
  append (&calls, "%zu ", node->num);
  if (node != child (root, 1)) return true;
  node_t **slots = ((node_t *) root)->val.anode.children, *reused = slots[0];
  slots[0] = NULL, counting_free (child (node, 0));
  reused->num = 100, node->val.anode.children[0] = reused;
  return true;
}

static void a_traversal_sees_a_new_node_at_an_old_address (void) {
  struct grammar *g = loose (AMBIGUOUS_SUM);
  node_t *root = parse (g, "a+a+a");
  gp_traverse_tree (g, root, replace_left_operand, NULL, root);
  CHECK (strstr (take (&calls), " 100 ") != NULL);
  gp_free_tree (g, root);
  finish (g);
}

static void a_choice_over_loose_trees_is_loose (void) {
  struct grammar *g = loose (SUM);
  node_t *choice = gp_get_alt_node (g, parse (g, "a"), parse (g, "a+a"));
  gp_fin (g);
  free_by_hand (choice);
  CHECK_INT (live, 0);
}

static void the_arena_may_change_between_parses (void) {
  struct grammar *g = load (SUM);
  count_blocks (g);
  node_t *earlier = parse (g, "a+a+a");
  gp_set_parse_arena (g, false);
  node_t *root = parse (g, "a+a");
  gp_set_parse_arena (g, true);
  node_t *later = parse (g, "a+a+a");
  gp_free_tree (g, child (earlier, 0)), gp_free_tree (g, child (later, 0));
  gp_free_tree (g, own_node ("own", root, copy_of (child (earlier, 0))));
  CHECK_STR (shape (earlier), "add(add(a1 a3) a5)");
  CHECK_STR (shape (later), "add(add(a1 a3) a5)");
  finish (g);
}

static void other_trees_keep_their_lifetimes (void) {
  struct grammar *g = loose (SUM);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  node_t *root = pushed (parser, "a+a+a");
  struct gp_tree *copy = gp_nth_parse (root, 0);
  gp_free_tree (g, gp_get_alt_node (g, root, root)), gp_free_tree (g, root), gp_free_tree (g, gp_tree_root (copy));
  CHECK_STR (shape (root), "add(add(a1 a3) a5)");
  CHECK_STR (shape (gp_tree_root (copy)), "add(add(a1 a3) a5)");
  gp_parser_free (parser), gp_tree_free (copy);
#ifndef WITHOUT_LEXER
  CHECK_INT (gp_parse_text (g, "a+a+a", 5, &root, NULL, NULL), 0);
  size_t before = live;
  gp_free_tree (g, child (root, 0));
  CHECK_INT (live, before);
  gp_free_tree (g, own_node ("own", root, parse (g, "a")));
  CHECK_INT (live, 1); /* the names */
  CHECK_INT (gp_parse_text (g, "a+a+a", 5, &root, NULL, NULL), 0);
  gp_get_alt_node (g, root, root);
#endif
  finish (g);
}

static _Alignas (16) char pool[1 << 12];
static size_t pool_used;

static void *from_pool (size_t size) {
  pool_used += (size + 15) & ~(size_t) 15;
  CHECK (pool_used <= sizeof pool);
  return pool + sizeof pool - pool_used;
}

static void a_pool_may_be_emptied_between_parses (void) {
  struct grammar *g = loose (SUM);
  gp_set_parse_alloc (g, from_pool), gp_set_parse_free (g, NULL);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  for (int round = 0; round < 6; round++) {
    node_t *root;
    CHECK_STR (shape (round % 2 ? parse (g, "a+a") : pushed (parser, "a+a")), "add(a1 a3)");
    CHECK_INT (try_parse (g, "a+a+?", &root), GP_INVALID_TOKEN_CODE);
    memset (pool, 0xff, sizeof pool), pool_used = 0;
  }
  gp_parser_free (parser), gp_fin (g);
}

static void *keep_a_copy (struct grammar *g, node_t *first, node_t *second, size_t context GP_UNUSED) {
  gp_free_tree (g, second); /* which other stacks may still use, so nothing must happen */
  return gp_get_alt_node (g, copy_of (first), gp_get_alt_node (g, copy_of (second), copy_of (second)));
}

static void a_merge_function_copies_nodes (void) {
  struct grammar *g = loose (AMBIGUOUS_SUM);
  gp_set_node_merge_func (g, keep_a_copy);
  node_t *root = parse (g, "a+a+a");
  CHECK_STR (shape (root), "ALT(add(a1 add(a3 a5)) ALT(add(add(a1 a3) a5) add(add(a1 a3) a5)))");
  gp_free_tree (g, root);
  finish (g);
}

static jmp_buf way_out;

static void *leave (struct grammar *g, node_t *first, node_t *second, size_t context) {
  keep_both (g, first, second, context);
  keep_both (g, child (first, 0), child (second, 0), context);
  longjmp (way_out, 1);
}

/* The library cannot see that the merge function is gone, and must not give the choice to the abandoned tree. */
static void a_choice_is_made_after_a_longjmp (bool arena) {
  struct grammar *g = loose (AMBIGUOUS_SUM);
  gp_set_parse_arena (g, arena);
  gp_set_node_merge_func (g, leave);
  node_t *first = parse (g, "a"), *second = parse (g, "a+a");
  if (setjmp (way_out) == 0) parse (g, "a+a+a"), CHECK (false);
  node_t *choice = gp_get_alt_node (g, first, second);
  gp_free_tree (g, parse (g, "a+a"));
  CHECK_STR (shape (choice), "ALT(a1 add(a1 a3))");
  gp_free_tree (g, choice);
  CHECK (arena || live == 1);
  finish (g);
}

int main (void) {
  nodes_outlive_a_load_and_the_handle ();
  a_parse_leaves_only_its_tree ();
  freeing_follows_the_pointers ();
  a_traversal_sees_a_new_node_at_an_old_address ();
  a_choice_over_loose_trees_is_loose ();
  the_arena_may_change_between_parses ();
  other_trees_keep_their_lifetimes ();
  a_pool_may_be_emptied_between_parses ();
  a_merge_function_copies_nodes ();
  a_choice_is_made_after_a_longjmp (false);
  a_choice_is_made_after_a_longjmp (true);
}
