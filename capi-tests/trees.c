/* Nodes, traversal and printing. */
#include "support/check.h"

#define NESTED "S : P 'c' # s (0 - 1 -) ; P : 'a' 'b' # p (0 1) ;" /* s5(p3(a1 b2) nil0 c4 nil0) */

static void nodes_have_their_fields (void) {
  struct grammar *g = load ("ANODE p = 7 ;" NESTED);
  for (int arena = 0; arena <= 1; arena++) {
    gp_set_parse_arena (g, arena);
    node_t *s = parse (g, "abc"), *p = child (s, 0), *nil = child (s, 1), *c = child (s, 2);
    CHECK (s->type == GP_ANODE && s->aux == -1 && s->num == 5 && s->val.anode.children_num == 4);
    CHECK (s->val.anode.children[4] == NULL && p->aux == 7 && p->num == 3);
    CHECK (nil->type == GP_NIL && nil->aux == -1 && nil->num == 0 && child (s, 3) == nil);
    CHECK (c->type == GP_TERM && c->aux == -1 && c->num == 4);
    CHECK (c->val.term.code == 'c' && c->val.term.attr == (void *) 3);

    node_t *alt = gp_get_alt_node (g, p, c), *opt = gp_get_opt_node (g, alt, s, 9);
    CHECK (alt->type == GP_ALT && alt->aux == -1 && alt->num == 6);
    CHECK (alt->val.alt.first == p && alt->val.alt.second == c);
    CHECK (opt->type == GP_OPT && opt->aux == -1 && opt->num == 7);
    CHECK (opt->val.opt.context_num == 9 && opt->val.opt.first == alt && opt->val.opt.second == s);
    gp_free_tree (g, opt);
  }
  gp_fin (g);
}

/* Notes "<NUM:PARENT", and prunes at the node `arg`. */
static bool note_entry (node_t *node, node_t *parent, void *arg) {
  append (&calls, "<%zu:%d ", node->num, parent ? (int) parent->num : -1);
  return node != arg;
}

static void note_exit (node_t *node, node_t *parent, void *arg GP_UNUSED) {
  append (&calls, "%zu:%d> ", node->num, parent ? (int) parent->num : -1);
}

static const char *walk (struct grammar *g, node_t *root, gp_preorder_func_t pre, gp_postorder_func_t post, void *arg) {
  gp_traverse_tree (g, root, pre, post, arg);
  return take (&calls);
}

/* Children are pushed last to first, so nil is visited where it stands last. */
static void traversal_visits_each_node_once (void) {
  struct grammar *g = load (NESTED);
  node_t *s = parse (g, "abc"), *p = child (s, 0);
  CHECK_STR (walk (g, s, note_entry, note_exit, NULL), "<5:-1 <3:5 <1:3 1:3> <2:3 2:3> 3:5> <4:5 4:5> <0:5 0:5> 5:-1> ");
  CHECK_STR (walk (g, s, note_entry, note_exit, p), "<5:-1 <3:5 3:5> <4:5 4:5> <0:5 0:5> 5:-1> ");
  CHECK_STR (walk (g, s, note_entry, note_exit, s), "<5:-1 5:-1> ");
  CHECK_STR (walk (g, s, NULL, note_exit, NULL), "1:3> 2:3> 3:5> 4:5> 0:5> 5:-1> ");
  CHECK_STR (walk (g, p, note_entry, NULL, NULL), "<3:-1 <1:3 <2:3 ");
  CHECK_STR (walk (g, s, NULL, NULL, NULL), "");
  /* p is pushed as the root's child before s gets to it. */
  CHECK_STR (walk (g, gp_get_alt_node (g, s, p), note_entry, NULL, NULL), "<6:-1 <5:6 <4:5 <0:5 <3:6 <1:3 <2:3 ");
  gp_fin (g);
}

static bool drop_last_child (node_t *node, node_t *parent, void *arg) {
  if (node->type == GP_ANODE) node->val.anode.children_num--;
  return note_entry (node, parent, arg);
}

static void traversal_follows_edits (void) {
  struct grammar *g = load (NESTED);
  node_t *s = parse (g, "abc"), *p = child (s, 0);
  p->val.anode.children[0] = s;
  CHECK_STR (walk (g, s, note_entry, NULL, NULL), "<5:-1 <3:5 <2:3 <4:5 <0:5 ");
  CHECK_STR (walk (g, s, drop_last_child, NULL, NULL), "<5:-1 <3:5 <0:5 <4:5 ");
  gp_free_tree (g, s);
  gp_fin (g);
}

static void an_older_tree_can_be_traversed (void) {
  struct grammar *g = load (SUM);
  node_t *older = parse (g, "a+a+a");
  parse (g, "a");
  CHECK_STR (walk (g, older, note_entry, NULL, NULL), "<5:-1 <3:5 <1:3 <2:3 <4:5 ");
  gp_fin (g);
}

static void count_node (node_t *node GP_UNUSED, node_t *parent GP_UNUSED, void *count) { ++*(size_t *) count; }

static size_t size_of (struct grammar *g, node_t *root) {
  size_t count = 0;
  gp_traverse_tree (g, root, NULL, count_node, &count);
  return count;
}

static bool note_size (node_t *node, node_t *parent GP_UNUSED, void *g) {
  size_t lines = 0;
  for (const char *at = printed (g, node); *at != '\0'; at++) lines += *at == '\n';
  CHECK_INT (lines, size_of (g, node) + 1);
  append (&calls, "%zu ", size_of (g, node));
  return true;
}

static void callbacks_may_traverse_and_print (void) {
  struct grammar *g = load (NESTED);
  CHECK_STR (walk (g, parse (g, "abc"), note_size, NULL, g), "6 3 1 1 1 1 ");
  gp_fin (g);
}

static void *keep_both_after_walking (struct grammar *g, node_t *first, node_t *second, size_t context) {
  append (&calls, "%zu+%zu ", size_of (g, first), size_of (g, second));
  CHECK (strstr (printed (g, second), "ABSTRACT: add") != NULL);
  return keep_both (g, first, second, context);
}

static void a_merge_function_may_traverse_and_print (void) {
  struct grammar *g = load (AMBIGUOUS_SUM);
  gp_set_node_merge_func (g, keep_both_after_walking);
  CHECK_INT (parse (g, "a+a+a")->type, GP_ALT);
  CHECK_STR (take (&calls), "5+5 ");
  gp_fin (g);
}

static void depth_does_not_use_the_call_stack (void) {
  enum { DEPTH = 300000 };
  struct grammar *g = load ("L : | 'a' L # l (1) ;");
  for (int arena = 0; arena <= 1; arena++) {
    gp_set_parse_arena (g, arena);
    node_t *root = parse_repeated (g, "a", DEPTH);
    CHECK_INT (size_of (g, root), DEPTH + 1);
    gp_free_tree (g, root);
  }
  gp_fin (g);
}

static void printing_has_a_line_for_each_node (void) {
  struct grammar *g = load ("TERM word = 119 ; S : 'a' word E # s (0 1 2 -) ; E : # e ;");
  node_t *s = parse (g, "aw");
  CHECK_STR (printed (g, gp_get_opt_node (g, gp_get_alt_node (g, s, s), child (s, 2), 3)),
             "      6: OPTION (3):5 1\n"
             "      5: ALTERNATIVE:4 4\n"
             "      4: ABSTRACT: s ( 2 3 1 0 )\n"
             "      2: TERMINAL: code=97, repr='a'\n"
             "      3: TERMINAL: code=119, repr=word\n"
             "      0: EMPTY\n"
             "      1: ABSTRACT: e ( )\n"
             "\n");
  gp_fin (g);
}

static void printing_null_gives_an_empty_line (void) {
  struct grammar *g = load (SUM);
  CHECK_STR (printed (g, NULL), "\n");
  CHECK_INT (gp_error_code (g), 0);
  gp_fin (g);
}

static void printing_interleaves_with_stdio (void) {
  struct grammar *g = load ("S : ;");
  char text[64] = "";
  FILE *file = fmemopen (text, sizeof text, "w");
  fputs ("before\n", file);
  gp_print_translation (g, file, parse (g, ""));
  fputs ("after\n", file);
  fclose (file);
  CHECK_STR (text, "before\n      0: EMPTY\n\nafter\n");
  gp_fin (g);
}

int main (void) {
  nodes_have_their_fields ();
  traversal_visits_each_node_once ();
  traversal_follows_edits ();
  an_older_tree_can_be_traversed ();
  callbacks_may_traverse_and_print ();
  a_merge_function_may_traverse_and_print ();
  depth_does_not_use_the_call_stack ();
  printing_has_a_line_for_each_node ();
  printing_null_gives_an_empty_line ();
  printing_interleaves_with_stdio ();
}
