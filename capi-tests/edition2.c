/* Edition 2 from C: layout, labels in every kind of tree, preferences, reasons for errors, and failing allocations. */
#include "support/heap.h"

/* A sum of three has two readings. */
#define SUMS "%edition 2 ; e : left=e op='+' right=e # add | '[' items=e*[','] ']' mark='!'? # row | 'a' ;"

static void append_labelled (text_t *out, node_t *node) {
  if (node->type != GP_ANODE) {
    CHECK (node->type == GP_NIL || node->type == GP_TERM);
    append (out, "%c", node->type == GP_NIL ? '-' : node->val.term.code < 256 ? node->val.term.code : 'T');
    return;
  }
  append (out, "%s(", node->val.anode.name);
  for (int i = 0; child (node, i) != NULL; i++) {
    const char *label = gp_node_label (node, (size_t) i);
    append (out, "%s%s%s", i > 0 ? " " : "", label ? label : "", label ? "=" : "");
    CHECK (label == NULL || gp_node_field (node, label) == child (node, i));
    append_labelled (out, child (node, i));
  }
  append (out, ")");
}

/* A plain tree with its labels, and T for a terminal that is no character.  Valid until the next call. */
static const char *labelled (node_t *root) {
  static text_t out;
  append_labelled (&out, root);
  return take (&out);
}

#define ROW "[a+a,[]!]"
#define ROW_TREE "row(items=list(add(left=a op=+ right=a) row(items=list() mark=!)) mark=-)"

static void only_a_labelled_child_is_found (void) {
  struct grammar *g = load (SUMS);
  node_t *root = parse (g, ROW), *items = child (root, 0), *sum = child (items, 0);
  CHECK_STR (labelled (root), ROW_TREE);
  CHECK (gp_node_field (root, "mark")->type == GP_NIL);
  CHECK (!gp_node_field (root, "left") && !gp_node_field (root, "item") && !gp_node_field (root, "itemss"));
  CHECK (!gp_node_field (root, "") && !gp_node_field (root, NULL) && !gp_node_label (root, 2));
  CHECK (!gp_node_label (root, SIZE_MAX) && !gp_node_field (items, ""));
  node_t *others[] = {NULL, items, child (root, 1), child (sum, 0), gp_get_alt_node (g, sum, root)};
  for (size_t i = 0; i < COUNT (others); i++)
    CHECK (!gp_node_field (others[i], "left") && !gp_node_label (others[i], 0));
  gp_fin (g);
}

static void a_node_that_the_program_made_or_renamed_has_no_labels (void) {
  for (int arena = 0; arena < 2; arena++) {
    NAME_ROUND ("arena %d", arena);
    struct grammar *g = load (SUMS);
    gp_set_parse_arena (g, arena);
    node_t *root = parse (g, "a+a");
    /* These are on the heap, where Valgrind sees a read beside them. */
    node_t *copy = memcpy (malloc (sizeof *copy), root, sizeof *copy), *made = calloc (1, sizeof *made);
    char *name = strcpy (malloc (4), "add");
    CHECK (gp_node_field (copy, "right") == NULL || gp_node_field (copy, "right") == child (root, 2));
    made->type = GP_ANODE, made->val.anode = root->val.anode, made->val.anode.name = name;
    CHECK_STR (labelled (made), "add(a + a)");

    const char *old_name = root->val.anode.name;
    root->val.anode.name = name;
    CHECK_STR (labelled (root), "add(a + a)");
    root->val.anode.name = old_name;
    root->val.anode.children_num = 1;
    CHECK (gp_node_field (root, "right") == NULL);
    root->val.anode.children_num = 3;
    CHECK_STR (labelled (root), "add(left=a op=+ right=a)");
    free (copy), free (made), free (name);
    gp_free_tree (g, root);
    gp_fin (g);
  }
}

static void labels_outlive_the_handle_with_their_tree (void) {
  struct grammar *g = load (SUMS);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  CHECK_INT (gp_parse_grammar (g, true, "%edition 2 ; e : other='a' 'a' # add ;"), 0);
  gp_fin (g);
  for (const char *next = ROW; *next != '\0'; next++) CHECK_INT (gp_parser_push (parser, *next, NULL), 0);
  CHECK_INT (gp_parser_finish (parser, NULL, NULL), 0);
  struct gp_tree *tree = gp_parser_detach (parser);
  gp_parser_free (parser);
  CHECK_STR (labelled (gp_tree_root (tree)), ROW_TREE);
  gp_tree_free (tree);
}

static struct {
  _Alignas (16) char bytes[1 << 18];
  size_t used;
} pool;

static void *from_pool (size_t size) {
  void *block = pool.bytes + pool.used;
  pool.used += (size + 15) / 16 * 16;
  CHECK_AT_MOST (pool.used, sizeof pool.bytes);
  return block;
}

static struct grammar *load_into_pool (const char *description) {
  struct grammar *g = load (description);
  pool.used = 0;
  gp_set_parse_alloc (g, from_pool), gp_set_parse_free (g, NULL);
  return g;
}

/* Has the library take back all that was used of the pool, as the block for one long name. */
static void use_pool_again (void) {
  static text_t description;
  append (&description, "s : 'a' # ");
  for (size_t i = 0; i < pool.used; i++) append (&description, "n");
  struct grammar *g = load_into_pool (take (&description));
  CHECK (parse (g, "a")->val.anode.name == pool.bytes);
  gp_fin (g);
}

static void labels_that_are_never_freed_last_until_their_memory_is_used_again (void) {
  for (int arena = 0; arena < 2; arena++) {
    NAME_ROUND ("arena %d", arena);
    struct grammar *g = load_into_pool (SUMS);
    gp_set_parse_arena (g, arena);
    node_t *row = parse (g, ROW), *sum = parse (g, "a+a");
    gp_fin (g);
    CHECK_STR (labelled (row), ROW_TREE);
    CHECK_STR (labelled (sum), "add(left=a op=+ right=a)");

    size_t used = pool.used;
    char *bytes = memcpy (malloc (used), pool.bytes, used);
    use_pool_again ();
    memcpy (pool.bytes, bytes, used);
    CHECK_STR (labelled (sum), "add(a + a)");
    free (bytes);
  }
}

static void each_parse_of_a_forest_has_its_labels (void) {
  for (int mode = 0; mode < 4; mode++) {
    NAME_ROUND ("mode %d", mode);
    struct grammar *g = load (SUMS);
    gp_set_keep_all (g, true), gp_set_parse_arena (g, mode & 1), gp_set_stack_limit (g, mode & 2 ? 1 : 1024);
    node_t *root = parse (g, "a+a+a");
    CHECK_INT (gp_count_parses (root), 2);
    struct gp_tree *trees[] = {gp_nth_parse (root, 0), gp_nth_parse (root, 1)};
    gp_free_tree (g, root);
    gp_fin (g);
    int leftward = gp_node_field (gp_tree_root (trees[1]), "left")->type == GP_ANODE;
    CHECK_STR (labelled (gp_tree_root (trees[leftward])), "add(left=add(left=a op=+ right=a) op=+ right=a)");
    struct gp_tree *again = gp_nth_parse (gp_tree_root (trees[!leftward]), 0);
    gp_tree_free (trees[0]), gp_tree_free (trees[1]);
    CHECK_STR (labelled (gp_tree_root (again)), "add(left=a op=+ right=add(left=a op=+ right=a))");
    gp_tree_free (again);
  }
}

static void a_preference_chooses_unless_a_merge_function_does (void) {
  for (int mode = 0; mode < 4; mode++) {
    NAME_ROUND ("mode %d", mode);
    struct grammar *g = load ("%edition 2 ; s : 'a' # low | x='a' # high %prefer 1 | 'a' # lowest %prefer -1 ;");
    gp_set_parse_arena (g, mode & 1), gp_set_stack_limit (g, mode & 2 ? 1 : 1024);
    node_t *root = parse (g, "a");
    CHECK_STR (labelled (root), "high(x=a)");
    CHECK_INT (input.ambiguity, 0);
    gp_free_tree (g, root);
    gp_set_node_merge_func (g, keep_both);
    root = parse (g, "a");
    CHECK_INT (gp_count_parses (root), 3);
    gp_free_tree (g, root);
    gp_fin (g);
  }
}

static void *unfailing_alloc (size_t size) { return account (__real_malloc (size), 1); }

/* Refuses each of the first hundred requests of a step in turn, and then ever fewer.  Odd ones are refused for good.
   The step returns an error code, and must work when it is tried again. */
static void fail_requests (const char *description, int (*step) (struct grammar *)) {
  for (int mode = 0; mode < 2; mode++) {
    bool reached = true;
    long nth = 1;
    for (; reached; nth += 1 + nth / 100) {
      NAME_ROUND ("request %ld, mode %d: %.100s", nth, mode, description);
      long blocks = heap.blocks;
      struct grammar *g = load (description);
      gp_set_parse_alloc (g, unfailing_alloc), gp_set_stack_limit (g, mode ? 1 : 1024);
      /* The first text builds the lexer, which cannot do without memory. */
      gp_parse_text (g, "", 0, NULL, NULL, NULL);
      refuse_request (nth, nth % 2);
      int code = step (g);
      reached = stop_refusing ();
      CHECK (code == 0 || (code == GP_NO_MEMORY && reached));
      CHECK_INT (step (g), 0);
      gp_fin (g);
      CHECK_INT (heap.blocks, blocks);
    }
    CHECK (nth > 3);
  }
}

static int copy_a_parse (struct grammar *g) {
  node_t *root;
  int code = try_parse (g, ROW, &root);
  if (code != 0) return code;
  struct gp_tree *tree = gp_nth_parse (root, 0);
  if (tree == NULL) return GP_NO_MEMORY;
  CHECK_STR (labelled (gp_tree_root (tree)), ROW_TREE);
  gp_tree_free (tree);
  return 0;
}

#ifndef WITHOUT_LEXER

#define BLOCKS                                                                                           \
  "%edition 2 ; TERM NAME /[a-z]+/ ; %skip /\\s+/ \"/*\" .. \"*/\" %nested ;"                            \
  "%keywords NAME ; %soft \"with\" ; %newline NL %except '(' ')' ; %indent IN OUT ;"                     \
  "file : s* ; s : \"with\" head=e ':' NL IN body=s+ OUT # with | e NL # 0 | NAME NAME NL # two"         \
  "  | first=NAME NAME NL # better %prefer 1 ;"                                                          \
  "e : NAME | callee=NAME %adjacent '(' e*[','] ')' # call ;"

#define BLOCKS_TEXT "with f(a,\nb):\n  with /* /* */ */\n  with c:\n    d e\ng\n"
#define BLOCKS_TREE "list(with(head=call(callee=T list(T T)) body=list(T with(head=T body=list(better(first=T T))))) T)"

static int parse_blocks (struct grammar *g) {
  node_t *root;
  int ambiguity, code = gp_parse_text (g, BLOCKS_TEXT, strlen (BLOCKS_TEXT), &root, &ambiguity, NULL);
  if (code != 0) return code;
  CHECK_STR (labelled (root), BLOCKS_TREE);
  size_t from, to;
  CHECK (ambiguity == 0 && gp_node_range (child (root, 0), &from, &to));
  CHECK (from == 0 && strcmp (BLOCKS_TEXT + to, "\ng\n") == 0);
  gp_free_tree (g, root);
  return 0;
}

static int repair_blocks (struct grammar *g) {
  const char *text = "with a:\n    with b\n  c (d)\ne /* f";
  gp_set_recovery_mode (g, GP_RECOVERY_REPAIR);
  return gp_parse_text (g, text, strlen (text), NULL, NULL, NULL);
}

static int skip_in_blocks (struct grammar *g) {
  const char *text = "with a:\n    with b\n  c (d)\ne /* f";
  return gp_parse_text (g, text, strlen (text), NULL, NULL, NULL);
}

static void text_has_its_layout (void) {
  for (int mode = 0; mode < 4; mode++) {
    NAME_ROUND ("mode %d", mode);
    struct grammar *g = load (BLOCKS);
    gp_set_parse_arena (g, mode & 1), gp_set_stack_limit (g, mode & 2 ? 1 : 1024);
    /* A text that ends inside a block and a pair leaves nothing behind for the next. */
    gp_set_recovery_mode (g, GP_RECOVERY_NONE);
    CHECK_INT (gp_parse_text (g, "with a:\n  f(", 12, NULL, NULL, NULL), GP_SYNTAX_ERROR);
    CHECK_INT (parse_blocks (g), 0);
    gp_fin (g);
  }
}

static void a_program_can_push_the_tokens_of_layout (void) {
  struct grammar *g = load (BLOCKS);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  const char *names[] = {"\"with\"", "NAME", "'('", "')'", "':'", "NL", "IN", "NAME", "NL", "OUT"};
  for (size_t i = 0; i < COUNT (names); i++) {
    int code;
    CHECK (gp_terminal_code (g, names[i], &code));
    CHECK_INT (gp_parser_push (parser, code, NULL), 0);
  }
  node_t *root;
  CHECK_INT (gp_parser_finish (parser, &root, NULL), 0);
  CHECK_INT (gp_parser_report_count (parser), 0);
  CHECK_STR (labelled (root), "list(with(head=call(callee=T list()) body=list(T)))");
  gp_parser_free (parser);
  gp_fin (g);
}

static void a_message_gives_the_reason (void) {
  static const struct {
    const char *text, *words;
  } cases[] = {{"a\nb /* /* */ c", "unclosed"},
               {"with a:\n    b\n  c\n", "indent"},
               {"with a:\n\tb\n        c\n", "tabs"},
               {"f (a)\n", "nothing in between"}};
  struct grammar *g = load (BLOCKS);
  for (int mode = GP_RECOVERY_SKIP; mode <= GP_RECOVERY_NONE; mode++) {
    gp_set_recovery_mode (g, (enum gp_recovery_mode) mode);
    struct gp_parser *parser = gp_parser_new (g, NULL);
    for (size_t i = 0; i < COUNT (cases); i++) {
      gp_parser_reset (parser);
      int code = gp_parser_parse_text (parser, cases[i].text, strlen (cases[i].text), NULL, NULL);
      CHECK_INT (code, mode == GP_RECOVERY_NONE ? GP_SYNTAX_ERROR : 0);
      CHECK (gp_parser_report_count (parser) > 0);
      const char *message = gp_report_message (gp_parser_report (parser, 0));
      NAME_ROUND ("mode %d, case %zu: %s", mode, i, message);
      CHECK (strstr (message, cases[i].words) != NULL);
    }
    gp_parser_free (parser);
  }
  gp_fin (g);
}

#endif

/* It has no regular expression, since reading one cannot do without memory. */
static int load_options (struct grammar *g) {
  return gp_parse_grammar (g, true,
                           "%edition 2 ; LEFT '+' ; LEFT '*' ; op : plus='+' | '*' ;"
                           "op : %adjacent '<' 'b'? 'c'? 'd'? 'e'? 'f'? ('g' x=op)? '>' %prefer 1 | op*[','] ';' ;");
}

int main (void) {
  only_a_labelled_child_is_found ();
  a_node_that_the_program_made_or_renamed_has_no_labels ();
  labels_outlive_the_handle_with_their_tree ();
  labels_that_are_never_freed_last_until_their_memory_is_used_again ();
  each_parse_of_a_forest_has_its_labels ();
  a_preference_chooses_unless_a_merge_function_does ();
  fail_requests (SUMS, copy_a_parse);
  fail_requests (SUMS, load_options);
#ifndef WITHOUT_LEXER
  text_has_its_layout ();
  a_program_can_push_the_tokens_of_layout ();
  a_message_gives_the_reason ();
  fail_requests (BLOCKS, parse_blocks);
  fail_requests (BLOCKS, repair_blocks);
  fail_requests (BLOCKS, skip_in_blocks);
#endif
  return 0;
}
