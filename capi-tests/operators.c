/* Operators whose precedence comes at run time, and the setter for LR(1) tables. */
#include "support/pushing.h"

static void pushed_operators (void) {
  struct gp_parser *parser = parser_for ("TERM OP = 111 ; %dynamic OP ; E : E OP E # op (0 2) | 'n' # 0 ;");
  const struct {
    int levels[2];
    enum gp_assoc assoc;
    const char *tree;
  } cases[] = {{{1, 2}, GP_LEFT_ASSOC, "op(n1 op(n1 n1))"},
               {{GP_MAX_OPERATOR_LEVEL, 0}, GP_RIGHT_ASSOC, "op(op(n1 n1) n1)"},
               {{3, 3}, GP_RIGHT_ASSOC, "op(n1 op(n1 n1))"},
               {{3, 3}, GP_LEFT_ASSOC, "op(op(n1 n1) n1)"}};
  node_t *root;
  for (size_t i = 0; i < COUNT (cases); i++) {
    gp_parser_reset (parser);
    CHECK_INT (push_text (parser, "n"), 0);
    for (size_t j = 0; j < 2; j++) {
      CHECK_INT (gp_parser_push_operator (parser, 'o', NULL, cases[i].levels[j], cases[i].assoc), 0);
      CHECK_INT (push_text (parser, "n"), 0);
    }
    CHECK_INT (gp_parser_finish (parser, &root, &input.ambiguity), 0);
    CHECK_STR (shape (root), cases[i].tree);
    CHECK_INT (input.ambiguity, 0);
  }
  CHECK_STR (shape (pushed (parser, "nonon")), "op(op(n1 n3) n5)");

  const char *message = "an operator needs an associativity, and a level from 0 to 1023";
  gp_parser_reset (parser);
  CHECK_PARSER_ERROR (parser, gp_parser_push_operator (parser, 'o', NULL, -1, GP_LEFT_ASSOC), GP_WRONG_ARG, message);
  CHECK_PARSER_ERROR (parser, gp_parser_set_operator (parser, "+", 1, 1024, GP_LEFT_ASSOC), GP_WRONG_ARG, message);
  CHECK_PARSER_ERROR (parser, gp_parser_set_operator (parser, "+", 1, 1, (enum gp_assoc) 3), GP_WRONG_ARG, message);
  CHECK_PARSER_ERROR (parser, gp_parser_set_operator (parser, NULL, 1, 1, GP_LEFT_ASSOC), GP_WRONG_ARG, "null text");
  CHECK_INT (gp_parser_push_operator (NULL, 'o', NULL, 1, GP_LEFT_ASSOC), GP_WRONG_ARG);
  CHECK_INT (gp_parser_offset (NULL), 0);
  gp_parser_free (parser);
}

static const char program[] = "n+n*n;*7;n+n*n;";

/* The rule is an operator, a digit and a semicolon. */
static bool declare (int guard GP_UNUSED, void *user) {
  struct gp_parser *parser = *(struct gp_parser **) user;
  const char *rule = program + gp_parser_offset (parser) - 3;
  CHECK_INT (gp_parser_set_operator (parser, rule, 1, rule[1] - '0', GP_LEFT_ASSOC), 0);
  return true;
}

static void declared_in_the_text (void) {
  struct grammar *g = load ("TERM OP /[+*]/ DIGIT /[0-9]/ ; %dynamic OP ;"
                            "S : (OP DIGIT ';' ? 1 | E ';' # 0)* # 0 ; E : E OP E # op (0 2) | 'n' # n ;");
  struct gp_parser *parser = gp_parser_new (g, &parser);
  node_t *root;
  gp_parser_set_guard (parser, declare);
  CHECK_INT (gp_parser_parse_text (parser, program, strlen (program), &root, NULL), 0);
  CHECK_STR (shape (root), "list(op(op(n() n()) n()) - op(n() op(n() n())))");
  gp_parser_free (parser);
  gp_fin (g);
}

static void lr1_tables (void) {
  const char *description = "LEFT '+' 'x' ; S : 'a' P '+' | 'b' P ; P : 'x' | 'x' '+' 'y' ;";
  struct grammar *g = load (description);
  node_t *root;
  gp_set_recovery_mode (g, GP_RECOVERY_NONE);
  CHECK (!gp_set_lr1 (g, true));
  CHECK_INT (try_parse (g, "bx+y", &root), GP_SYNTAX_ERROR);
  CHECK_INT (gp_parse_grammar (g, true, description), 0);
  CHECK_INT (try_parse (g, "bx+y", &root), 0);
  CHECK (gp_set_lr1 (g, false) && !gp_set_lr1 (NULL, true));
  gp_fin (g);
}

int main (void) {
  pushed_operators ();
  declared_in_the_text ();
  lr1_tables ();
  return 0;
}
