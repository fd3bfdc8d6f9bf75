/* Syntax errors: the report, the tree, and that any input gets through.  tests/casebook/errors.book has more. */
#include "support/check.h"

#define USES "L : | L U # l (0 1) ; U : 'u' 'i' ';' # use (1) | 'd' '=' 'n' ';' # def ;"

static void note_error (const char *nonterminal, bool after, const char *token, void *attr, const char *stop,
                        void *stop_attr) {
  append (&calls, "%s %s %s@%zu %s@%zu;", after ? "after" : "in", nonterminal, token, (size_t) attr, stop,
          (size_t) stop_attr);
}

static void errors_give_a_report_and_a_tree (void) {
  static const struct {
    const char *description, *text, *reports, *tree;
  } cases[] = {
    {SUM, "", "after E $eof@1 $eof@1;", "-"},
    {SUM, "+", "after E '+'@1 '+'@1;", "-"},
    {USES, "uiui;", "in U 'u'@3 'u'@3;", "l(- use(i2))"},
    {USES, "ui;==ui;", "in U '='@4 '='@5;", "l(l(- use(i2)) use(i7))"},
  };
  for (size_t i = 0; i < COUNT (cases); i++) {
    NAME_ROUND ("input \"%s\"", cases[i].text);
    struct grammar *g = load (cases[i].description);
    gp_set_syntax_error (g, note_error);
    CHECK_STR (shape (parse (g, cases[i].text)), cases[i].tree);
    CHECK_STR (take (&calls), cases[i].reports);
    CHECK_INT (gp_error_code (g), 0);
    gp_fin (g);
  }
}

static void the_default_report_goes_to_stderr (void) {
  struct grammar *g = gp_create_grammar ();
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  capture_stderr ();
  parse (g, "+");
  gp_set_syntax_error (g, NULL);
  parse (g, "+");
  CHECK_STR (captured_stderr (), "Syntax error after E on token '+' and stopping on token '+'\n");
  gp_fin (g);
}

static int reports;

static void count_error (const char *nonterminal, bool after GP_UNUSED, const char *token, void *attr, const char *stop,
                         void *stop_attr) {
  CHECK (*nonterminal != '\0' && *token != '\0' && *stop != '\0' && (size_t) attr <= (size_t) stop_attr);
  reports++;
}

static int reports_with_match (int match) {
  struct grammar *g = load (USES);
  gp_set_syntax_error (g, count_error);
  gp_set_recovery_match (g, match);
  reports = 0;
  parse (g, "=ui;=ui;ui;ui;");
  gp_fin (g);
  return reports;
}

static void the_match_length_joins_close_errors (void) {
  CHECK_INT (reports_with_match (2), 2);
  CHECK_INT (reports_with_match (5), 1);
  CHECK_INT (reports_with_match (INT_MAX), 1);
  CHECK (reports_with_match (0) > 0 && reports_with_match (INT_MIN) > 0);
}

static void check_leaf_order (node_t *node, node_t *parent GP_UNUSED, void *arg) {
  if (node->type != GP_TERM) return;
  size_t *last = arg, position = (size_t) node->val.term.attr;
  CHECK (position > *last && node->val.term.code == input.text[position - 1]);
  *last = position;
}

/* read_char also checks that nothing is read after the end. */
static void noise_is_read_once_and_kept_in_order (void) {
  struct grammar *g = load ("L : | L E ';' # l (0 1 2) ; E : 'a' # 0 | E '+' E # add (0 1 2) | '(' E ')' # p (0 1 2) ;");
  gp_set_syntax_error (g, count_error);
  unsigned seed = 1;
  for (int round = 0; round < 200; round++) {
    char text[41] = "";
    for (int i = 0; i < round % 41; i++) text[i] = "aaa++;;()"[((seed = seed * 1103515245 + 12345) >> 16) % 9];
    NAME_ROUND ("input \"%s\"", text);
    node_t *root = parse (g, text);
    size_t last = 0;
    CHECK_INT (input.reads, strlen (text) + 1);
    gp_traverse_tree (g, root, NULL, check_leaf_order, &last);
    gp_free_tree (g, root);
  }
  reports = 0;
  CHECK_STR (shape (parse_repeated (g, ")", 3000)), "-");
  CHECK_INT (reports, 1);
  gp_fin (g);
}

int main (void) {
  the_default_report_goes_to_stderr ();
  the_match_length_joins_close_errors ();
  errors_give_a_report_and_a_tree ();
  noise_is_read_once_and_kept_in_order ();
}
