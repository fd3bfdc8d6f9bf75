/* Parsing text: tokens, ranges, reports, and the memory of lists, with requests for it failing in turn. */
#include "support/heap.h"

#ifdef WITHOUT_LEXER

int main (void) {
  struct grammar *g = load ("TERM NAME /[a-z]+/ ; S : NAME 'a'*[','] # 1 | 'a'+ # 0 ;");
  CHECK_ERROR (g, gp_parse_text (g, "a", 1, NULL, NULL, NULL), GP_WRONG_ARG,
               "this library was built without its lexer");
  CHECK_STR (shape (parse (g, "aaa")), "list(a1 a2 a3)");
  gp_fin (g);
  return 0;
}

#else

/* Each `NAME '['` forks, and a sum of three has two readings. */
#define CALLS                                                                            \
  "TERM NAME /[a-z]+/ ; %skip /\\s+/ ;"                                                  \
  "S : (E ';' # 0 | \"let\" NAME ';' # let (1))* # 0 ;"                                  \
  "E : NAME # 0 | '(' E ')' # 1 | E '+' E # add (0 2) | F '[' E*[','] ']' # call (0 2)"  \
  "  | G '[' E*[','] ']' '!' # bang (0 2) ; F : NAME # 0 ; G : NAME # 0 ;"

static void append_node (text_t *out, node_t *node, const char *text) {
  size_t from, to;
  CHECK (gp_node_range (node, &from, &to));
  if (node->type == GP_TERM) {
    CHECK (node->val.term.attr == (node->aux == GP_INSERTED_TOKEN ? NULL : text + from));
    append (out, "%.*s", (int) (to - from), text + from);
    return;
  }
  CHECK (node->type == GP_ANODE && node->aux != GP_CONTINUED_LIST);
  append (out, "%s@%zu-%zu(", node->val.anode.name, from, to);
  for (int i = 0; child (node, i) != NULL; i++)
    append (out, "%s", i > 0 ? " " : ""), append_node (out, child (node, i), text);
  append (out, ")");
}

/* A plain tree with the text of each token and the range of each other node.  Valid until the next call. */
static const char *shown (node_t *root, const char *text) {
  static text_t out;
  append_node (&out, root, text);
  return take (&out);
}

static node_t *parse_text (struct grammar *g, const char *text) {
  node_t *root;
  CHECK_INT (gp_parse_text (g, text, strlen (text), &root, NULL, NULL), 0);
  return root;
}

static void nodes_have_their_text_and_range (void) {
  struct grammar *g = load (CALLS);
  const char *text = " let let; f[(a), g[ ]] ; ";
  CHECK_STR (shown (parse_text (g, text), text),
             "list@1-24(let@1-9(let) call@10-22(f list@12-21(a call@17-21(g list@19-19()))))");

  /* The text needs no terminator, and a NUL is a byte like any other. */
  char *exact = memcpy (malloc (4), "a;bc", 4);
  node_t *root;
  gp_set_recovery_mode (g, GP_RECOVERY_NONE);
  CHECK_INT (gp_parse_text (g, exact, 2, &root, NULL, NULL), 0);
  CHECK_STR (shown (root, exact), "list@0-2(a)");
  CHECK_INT (gp_parse_text (g, exact, 4, &root, NULL, NULL), GP_SYNTAX_ERROR);
  CHECK_INT (gp_parse_text (g, "a;", 3, &root, NULL, NULL), GP_SYNTAX_ERROR);
  free (exact);

  CHECK_INT (gp_parse_text (g, NULL, 0, &root, NULL, NULL), 0);
  CHECK (gp_node_range (root, NULL, NULL) && !gp_node_range (NULL, NULL, NULL));
  CHECK_INT (gp_parse_text (g, NULL, 1, &root, NULL, NULL), GP_WRONG_ARG);
  CHECK_INT (gp_parse_text (NULL, "", 0, &root, NULL, NULL), GP_WRONG_ARG);
  gp_fin (g);

  g = load ("S : 'a'? 'b' # s (0 1) ;");
  CHECK (!gp_node_range (child (parse_text (g, "b"), 0), NULL, NULL));
  root = parse (g, "ab");
  CHECK (!gp_node_range (root, NULL, NULL) && !gp_node_range (child (root, 1), NULL, NULL));
  gp_fin (g);
}

static void errors_have_their_place (void) {
  struct grammar *g = load (CALLS);
  gp_set_recovery_mode (g, GP_RECOVERY_REPAIR);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  const char *text = "a;\n\xc2\xa0" "b\xff\xfe?; c; d; let ;";
  node_t *root;
  size_t from, to, line, column;
  CHECK_INT (gp_parser_parse_text (parser, text, strlen (text), &root, NULL), 0);
  CHECK_INT (gp_parser_report_count (parser), 2);
  const struct gp_report *report = gp_parser_report (parser, 0);
  CHECK (gp_report_token (report) == GP_UNKNOWN_TEXT && gp_report_attr (report) == text + 6);
  CHECK (gp_report_range (report, &from, &to) && from == 6 && to == 9);
  CHECK (gp_text_place (text, from, &line, &column) && line == 2 && column == 3);
  CHECK_STR (shown (root, text), "list@0-22(a b c d let@17-22())");

  CHECK_INT (gp_parser_parse_text (parser, "", 0, NULL, NULL), GP_WRONG_ARG);
  gp_parser_reset (parser);
  CHECK_INT (gp_parser_push (parser, '(', NULL), 0);
  CHECK_INT (gp_parser_parse_text (parser, "", 0, NULL, NULL), GP_WRONG_ARG);
  gp_parser_free (parser);

  CHECK_INT (gp_parse_grammar (g, true, "S : A ;\nTERM A /a(/ ;"), GP_BAD_PATTERN);
  CHECK (gp_error_line (g) == 2 && gp_error_column (g) == 10);
  gp_fin (g);
}

static void note_error (const char *nonterminal, bool after GP_UNUSED, const char *token, void *attr,
                        const char *stop GP_UNUSED, void *stop_attr GP_UNUSED) {
  append (&calls, "%s %s %s", nonterminal, token, (const char *) attr);
}

static void the_classic_callback_hears_of_constructs_as_written (void) {
  struct grammar *g = load ("S : '(' ('a' 'b' 'c')+ ')' ;");
  gp_set_syntax_error (g, note_error);
  parse_text (g, "(ab)c)");
  CHECK_STR (take (&calls), "('a' 'b' 'c') ')' )c)");
  gp_fin (g);
}

static void *alloc_or_refuse (size_t size) { return malloc (size); }
static void release (void *block) { free (block); }

static struct grammar *configured (const char *description, int variant) {
  struct grammar *g = load (description);
  gp_set_parse_alloc (g, alloc_or_refuse), gp_set_parse_free (g, release);
  gp_set_parse_arena (g, variant & 1), gp_set_stack_limit (g, variant & 2 ? 1 : GP_DEFAULT_STACK_LIMIT);
  gp_set_keep_all (g, variant & 4), gp_set_recovery_mode (g, variant & 8 ? GP_RECOVERY_REPAIR : GP_RECOVERY_SKIP);
  return g;
}

static const char *first_reading (node_t *root, const char *text) {
  struct gp_tree *tree = gp_nth_parse (root, 0);
  const char *result = shown (gp_tree_root (tree), text);
  gp_tree_free (tree);
  return result;
}

/* Both the library's own requests and those to parse_alloc fail. */
static void each_request_may_fail (int variant) {
  static char wanted[sizeof (text_t)];
  const char *text = "a; b; f[a, b, c, d, e, let, g[]]; a+b+c; c; ? d; e; f[a, b ) , c]; let let; x;";
  long blocks = heap.blocks;
  struct grammar *g = configured (CALLS, variant);
  strcpy (wanted, first_reading (parse_text (g, text), text));
  CHECK (strstr (wanted, "call@6-32(f list@8-31(a b c d e let call@28-31(g list@30-30())))") != NULL);
  for (long nth = 1;; nth++) {
    NAME_ROUND ("variant %d, request %ld", variant, nth);
    node_t *root;
    refuse_request (nth, false);
    int code = gp_parse_text (g, text, strlen (text), &root, NULL, NULL);
    bool was_refused = stop_refusing ();
    CHECK (code == 0 || (code == GP_NO_MEMORY && was_refused && root == NULL));
    if (code == 0) CHECK_STR (first_reading (root, text), wanted);
    gp_free_tree (g, root);
    if (!was_refused) break;
  }
  gp_fin (g);
  CHECK_INT (heap.blocks, blocks);
}

/* The most memory that a list of `count` items takes, while two stacks each build one. */
static long peak_for_list (int variant, size_t count) {
  struct grammar *g = configured ("S : A* 'x' # 0 | B* 'y' # 0 ; A : 'a' # 0 ; B : 'a' # 0 ;", variant);
  char *text = memset (calloc (count + 2, 1), 'a', count);
  text[count] = 'y';
  gp_free_tree (g, parse_text (g, "y"));
  long before = heap.peak_bytes = heap.bytes;
  node_t *root = parse_text (g, text);
  CHECK_INT (root->val.anode.children_num, count);
  gp_free_tree (g, root), gp_fin (g), free (text);
  return heap.peak_bytes - before;
}

int main (void) {
  nodes_have_their_text_and_range ();
  errors_have_their_place ();
  the_classic_callback_hears_of_constructs_as_written ();
  for (int variant = 0; variant < 16; variant++) each_request_may_fail (variant);
  for (int variant = 0; variant < 4; variant++)
    CHECK_AT_MOST (peak_for_list (variant, 8000), 16 * peak_for_list (variant, 1000));
  return 0;
}

#endif
