/* Programs copy nodes and make their own.  Nothing may be read from the padding of those, or from past their end: under
   Valgrind both are errors, and without it the padding is filled with what would once have passed for a range. */
#include "support/check.h"

#ifdef WITHOUT_LEXER

int main (void) { return 0; }

#else

#define SUMS "%skip ' ' ; S : 'x'? (E ';' # 0)* # s (1) ; E : E '+' E # add (0 2) | 'a' # 0 | '(' E ')' # group (1) ;"

static bool arena;
static void *owned[1 << 16];
static size_t owned_count;

static void *own (size_t size) {
  CHECK (owned_count < COUNT (owned));
  void *block = owned[owned_count++] = malloc (size);
  for (size_t i = 0; !under_valgrind () && i < size / sizeof (int); i++) ((int *) block)[i] = 1;
  return block;
}

static node_t *own_branch (node_t *first, node_t *second) {
  node_t *node = own (sizeof *node), **children = own (3 * sizeof *children);
  node->type = GP_ANODE, node->aux = -1, node->num = 1000;
  node->val.anode.name = "own", node->val.anode.children_num = 2, node->val.anode.children = children;
  children[0] = first, children[1] = second, children[2] = NULL;
  return node;
}

static node_t *own_leaf (void) {
  node_t *node = own (sizeof *node);
  node->type = GP_TERM, node->aux = -1, node->num = 1000, node->val.term.code = 'o', node->val.term.attr = NULL;
  return node;
}

static node_t *copy_of (const node_t *node) { return memcpy (own (sizeof *node), node, sizeof *node); }

static struct grammar *g;

static void start (gp_node_merge_func_t merge) {
  g = load (SUMS);
  gp_set_parse_arena (g, arena);
  gp_set_node_merge_func (g, merge);
}

static void stop (void) {
  gp_fin (g);
  while (owned_count > 0) free (owned[--owned_count]);
}

/* The list of statements. */
static node_t *parse_text (const char *text) {
  node_t *root;
  CHECK_INT (gp_parse_text (g, text, strlen (text), &root, NULL, NULL), 0);
  return child (root, 0);
}

static const char *range (node_t *node) {
  static text_t text;
  size_t from, to;
  if (gp_node_range (node, &from, &to)) append (&text, "%zu-%zu", from, to);
  return take (&text);
}

/* Each node of the first reading, as its name or code and its range. */
static const char *first_reading (node_t *root) {
  static text_t text;
  struct gp_tree *tree = gp_nth_parse (root, 0);
  node_t *todo[64] = {gp_tree_root (tree)};
  for (size_t depth = 1; depth > 0;) {
    node_t *node = todo[--depth];
    if (node->type == GP_TERM) append (&text, "%c@%s ", node->val.term.code, range (node));
    if (node->type != GP_ANODE) continue;
    append (&text, "%s@%s ", node->val.anode.name, range (node));
    for (int i = node->val.anode.children_num; i > 0; i--) todo[depth++] = child (node, i - 1);
  }
  gp_tree_free (tree);
  return take (&text);
}

static void own_nodes_have_no_range (void) {
  start (NULL);
  node_t *list = parse_text (" a + a ;"), *sum = child (list, 0);
  CHECK_STR (range (own_leaf ()), "");
  sum->val.anode.children[0] = own_branch (own_leaf (), child (sum, 0));
  CHECK_STR (range (child (sum, 0)), "");
  CHECK_STR (first_reading (sum), "add@1-6 own@ o@ a@1-2 a@5-6 ");
  /* A tree from tokens has none either, also beside trees from text. */
  node_t *root = parse (g, "a+a;");
  CHECK_STR (first_reading (own_branch (child (root, 0), own_leaf ())), "own@ list@ add@ a@ a@ o@ ");
  gp_free_tree (g, root);
  stop ();
}

static void copies_keep_their_range (void) {
  start (keep_both);
  node_t *list = parse_text ("a+a+a; (a); (a+a); a;"), *choice = child (list, 0);
  node_t *group = child (list, 1), *other = child (list, 2), on_stack = *other;
  CHECK_STR (range (&on_stack), "12-17");
  CHECK_STR (range (copy_of (list)), "0-21");
  CHECK_STR (range (copy_of (choice)), "0-5");
  CHECK_STR (range (copy_of (child (list, 3))), "");
  *choice = *child (choice, 0);
  *group = *child (group, 0);
  *other = *child (other, 0);
  CHECK_STR (first_reading (list), "list@0-21 add@0-5 a@0-1 add@2-5 a@2-3 a@4-5 a@8-9 add@13-16 a@13-14 a@15-16 a@19-20 ");
  stop ();
}

/* A node that leads to no original any more keeps the range of its place. */
static void edited_nodes_keep_their_range (void) {
  start (keep_both);
  node_t *list = parse_text ("a+a+a; a+a; a+a; a+a; a;");
  for (int i = 0; i < 2; i++) {
    node_t *folded = child (list, i);
    folded->type = GP_TERM, folded->val.term.code = 'f', folded->val.term.attr = NULL;
  }
  child (list, 2)->val.anode.children++, child (list, 2)->val.anode.children_num--;
  child (list, 3)->val.anode.children = own_branch (own_leaf (), own_leaf ())->val.anode.children;
  *child (list, 4) = *own_branch (own_leaf (), own_leaf ());
  CHECK_STR (first_reading (list), "list@0-24 f@0-5 f@7-10 add@12-15 a@14-15 add@17-20 o@ o@ own@22-23 o@ o@ ");
  stop ();
}

static void own_tokens_are_assigned_over_nodes (void) {
  start (NULL);
  node_t *list = parse_text ("a+a; a+a; a;"), reused = *child (list, 2);
  reused.num = 1000, reused.val.term.code = 'r', reused.val.term.attr = &reused;
  *child (list, 0) = *own_leaf ();
  *child (list, 1) = reused;
  CHECK_STR (first_reading (list), "list@0-12 o@0-3 r@5-8 a@10-11 ");
  stop ();
}

static _Alignas (16) char pool[1 << 14];
static size_t pool_used;

static void *from_pool (size_t size) {
  char *block = pool + pool_used;
  pool_used += (size + 15) & ~(size_t) 15;
  CHECK (pool_used <= sizeof pool);
  return block;
}

static void start_pool (void) {
  start (NULL);
  pool_used = 0;
  gp_set_parse_alloc (g, from_pool), gp_set_parse_free (g, NULL);
}

/* A tree that is never freed keeps its ranges, but its memory may come to hold other nodes. */
static void a_pool_is_used_again_after_the_handle (void) {
  start_pool ();
  node_t *list = parse_text ("a; a+a; a; a;"), *sum = child (list, 1), *leaf = child (list, 0);
  stop ();
  CHECK_STR (first_reading (list), "list@0-13 a@0-1 add@3-6 a@3-4 a@5-6 a@8-9 a@11-12 ");
  memset (pool, 0, sizeof pool);
  *sum = *own_branch (own_leaf (), own_leaf ());
  leaf->type = GP_TERM;
  CHECK_STR (range (sum), "");
  CHECK_STR (range (leaf), "");
  start_pool ();
  parse_text ("a; a+a; a; a;");
  stop ();
  start_pool ();
  CHECK_STR (first_reading (child (parse (g, "a;a;a;"), 0)), "list@ a@ a@ a@ ");
  stop ();
}

static void *make_own (struct grammar *grammar GP_UNUSED, node_t *first, node_t *second, size_t context GP_UNUSED) {
  return own_branch (first, second);
}

static void *make_choice_of_own (struct grammar *grammar, node_t *first, node_t *second, size_t context GP_UNUSED) {
  return gp_get_alt_node (grammar, own_branch (first, own_leaf ()), own_branch (second, own_leaf ()));
}

static void *make_copy (struct grammar *grammar GP_UNUSED, node_t *first, node_t *second GP_UNUSED,
                        size_t context GP_UNUSED) {
  return copy_of (first);
}

static void *give_constant (struct grammar *grammar GP_UNUSED, node_t *first GP_UNUSED, node_t *second GP_UNUSED,
                            size_t context GP_UNUSED) {
  static const node_t constant = {.type = GP_TERM, .aux = -1, .val.term.code = 'c'};
  return (void *) &constant;
}

/* The input is long enough for the nodes of readings that lost to be used again, several times. */
static void check_merge (gp_node_merge_func_t merge, const char *wanted) {
  enum { STATEMENTS = 4000 };
  static char text[6 * STATEMENTS + 1];
  for (int i = 0; i < STATEMENTS; i++) strcpy (text + 6 * i, "a+a+a;");
  start (merge);
  node_t *list = parse_text (text);
  CHECK_INT (list->val.anode.children_num, STATEMENTS);
  CHECK_STR (first_reading (child (list, 0)), wanted);
  stop ();
}

static void merge_functions_return_nodes_of_their_own (void) {
  check_merge (make_own, "own@ add@0-5 a@0-1 add@2-5 a@2-3 a@4-5 add@0-5 add@0-3 a@0-1 a@2-3 a@4-5 ");
  check_merge (make_choice_of_own, "own@ add@0-5 a@0-1 add@2-5 a@2-3 a@4-5 o@ ");
  check_merge (make_copy, "add@0-5 a@0-1 add@2-5 a@2-3 a@4-5 ");
  check_merge (give_constant, "c@ ");
}

/* What a merge function puts in place of the first items of a list is not taken apart as if it were a list. */
static void an_own_node_stands_for_the_start_of_a_list (void) {
  g = load ("S : 'c' ('a' # 0 | 'a' 'a' # two | 'b' # 0)+ # 1 ;");
  gp_set_node_merge_func (g, make_own);
  CHECK_STR (shape (parse (g, "caab")), "list(own(list(a2 a3) list(two())) b4)");
  stop ();
}

int main (void) {
  for (int pass = 0; pass < 2; pass++) {
    arena = pass;
    NAME_ROUND ("arena %d", arena);
    own_nodes_have_no_range ();
    copies_keep_their_range ();
    edited_nodes_keep_their_range ();
    own_tokens_are_assigned_over_nodes ();
    merge_functions_return_nodes_of_their_own ();
    if (!under_valgrind ()) a_pool_is_used_again_after_the_handle (); /* which leaves entries in the directory */
  }
  an_own_node_stands_for_the_start_of_a_list ();
}

#endif
