/* A calculator for digits that parses its standard input as it arrives, and answers each line. */
#include <gecko_ext.h>

enum { DIGIT = 256, ADD = 0 };

static const char description[] =
  "TERM DIGIT = 256 ; ANODE add = 0 mul = 1 ; LEFT '+' ; LEFT '*' ;\n"
  "E : E '+' E # add (0 2) | E '*' E # mul (0 2) | '(' E ')' # 1 | DIGIT # 0 ;\n";

static double value (const struct gp_tree_node *node) {
  if (node->type == GP_TERM) return (uintptr_t) node->val.term.attr;
  double left = value (node->val.anode.children[0]), right = value (node->val.anode.children[1]);
  return node->aux == ADD ? left + right : left * right;
}

static void answer (struct gp_parser *parser) {
  struct gp_tree_node *root;
  int error = gp_parser_finish (parser, &root, NULL);
  if (error == 0) printf ("%g\n", value (root));
  else if (error == GP_SYNTAX_ERROR) puts (gp_report_message (gp_parser_report (parser, 0)));
  else puts (gp_parser_error_message (parser));
  gp_parser_reset (parser); /* frees the tree */
}

int main (void) {
  struct grammar *g = gp_create_grammar ();
  if (gp_parse_grammar (g, true, description) != 0) {
    fprintf (stderr, "%zu:%zu: %s\n", gp_error_line (g), gp_error_column (g), gp_error_detail (g));
    return 1;
  }
  gp_set_recovery_mode (g, GP_RECOVERY_NONE);
  gp_set_syntax_error (g, NULL);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  gp_fin (g); /* the parser keeps the grammar alive */
  if (parser == NULL) return 1;
  gp_parser_set_budget (parser, 10000); /* bounds the size of a tree, and so the recursion of `value` */

  /* A failed push needs no check here: gp_parser_finish returns the same error. */
  int last = '\n';
  for (int c; (c = getchar ()) != EOF; last = c) {
    if (c == '\n') answer (parser);
    else if (c >= '0' && c <= '9') gp_parser_push (parser, DIGIT, (void *) (uintptr_t) (c - '0'));
    else if (c != ' ') gp_parser_push (parser, c, NULL);
  }
  if (last != '\n') answer (parser);
  gp_parser_free (parser);
  return 0;
}
