/* What a program is told: the tokens that may come next, reports of syntax errors, and where a description is wrong. */
#include "support/pushing.h"

#define STATEMENTS "L : | L E ';' # list (0 1) ; E : 'a' # 0 | '(' E ')' # 1 | E '+' 'a' # add (0 2) ;"

static bool no_call (int guard GP_UNUSED, void *user GP_UNUSED) { fail (__FILE__, __LINE__, "a guard was called"); }

static void expected_tokens (void) {
  struct gp_parser *parser = parser_for (STATEMENTS);
  /* After an 'a', the SLR row has both ')' and ';'. */
  const char *steps[][2] = {{"", "$(a"}, {"a", "+;"}, {";(", "(a"}, {"a", ")+"}, {")", "+;"}, {";", "$(a"}};
  for (size_t i = 0; i < COUNT (steps); i++) {
    CHECK_INT (push_text (parser, steps[i][0]), 0);
    CHECK_STR (expected (parser), steps[i][1]);
  }
  int codes[] = {0, 0, 7};
  CHECK (gp_parser_expected (parser, codes, 2) == 3 && codes[0] == -1 && codes[1] == '(' && codes[2] == 7);
  CHECK (gp_parser_expected (parser, NULL, 0) == 3 && gp_parser_expected (parser, NULL, 5) == 3);
  CHECK_INT (gp_parser_finish (parser, NULL, NULL), 0);
  CHECK_STR (expected (parser), "");
  gp_parser_reset (parser);
  CHECK_STR (expected (parser), "$(a");
  CHECK_INT (push_text (parser, "a;)"), 0);
  CHECK_STR (expected (parser), "");
  CHECK_INT (push_text (parser, "a;a;a;(a"), 0);
  CHECK_STR (expected (parser), ")+");
  gp_parser_free (parser);

  parser = parser_for ("S : A 'b' | B 'c' ; A : 'a' ? 1 ; B : 'a' ? 2 ;");
  gp_parser_set_guard (parser, no_call);
  CHECK_INT (push_text (parser, "a"), 0);
  CHECK_STR (expected (parser), "bc");
  gp_parser_free (parser);
}

static void terminals (void) {
  struct grammar *g = load ("TERM NAME = 300 ; S : NAME '+' ;");
  const struct {
    const char *name;
    int code;
  } known[] = {{"NAME", 300}, {"'+'", '+'}, {"$eof", -1}};
  int code;
  for (size_t i = 0; i < COUNT (known); i++) {
    CHECK_STR (gp_terminal_name (g, known[i].code), known[i].name);
    CHECK (gp_terminal_code (g, known[i].name, &code) && code == known[i].code);
  }
  CHECK (!gp_terminal_name (g, 0) && !gp_terminal_name (g, -2) && !gp_terminal_name (g, INT_MAX));
  CHECK (!gp_terminal_code (g, "S", &code) && !gp_terminal_code (g, "+", &code) && !gp_terminal_code (g, NULL, &code));
  CHECK (code == -1 && gp_terminal_code (g, "NAME", NULL));
  gp_fin (g);
}

/* Notes all that a report holds, as "token@position attr expected skipped edits;". */
static void note_report (const struct gp_report *report, void *text) {
  int codes[16], code = gp_report_token (report);
  append (text, "%s@%zu %zu", characters (&code, 1), gp_report_position (report), (size_t) gp_report_attr (report));
  append (text, " %s %zu", characters (codes, gp_report_expected (report, codes, 16)), gp_report_skipped (report));
  bool inserted;
  for (size_t i = 0, position; gp_report_edit (report, i, &inserted, &code, &position); i++) {
    CHECK (gp_report_edit (report, i, NULL, NULL, NULL));
    append (text, " %c%c@%zu", inserted ? '+' : '-', code, position);
  }
  append (text, "|");
}

static void note_classic (const char *nonterminal GP_UNUSED, bool after GP_UNUSED, const char *token, void *attr,
                          const char *stop GP_UNUSED, void *stop_attr GP_UNUSED) {
  append (&calls, "classic %s %zu|", token, (size_t) attr);
}

static void reports (void) {
  const char *text = "a;))a;a;a;a;(a", *wanted = ")@2 3 $(a 2 -)@2 -)@3|$@14 0 )+ 0|";
  struct grammar *g = load (STATEMENTS);
  gp_set_syntax_error (g, note_classic);
  struct gp_parser *parser = gp_parser_new (g, &calls);
  gp_fin (g);
  pushed (parser, text);
  CHECK_STR (take (&calls), "classic ')' 3|classic $eof 0|");
  gp_parser_set_report (parser, note_report);
  pushed (parser, text);
  CHECK_STR (take (&calls), wanted);
  gp_parser_set_report (parser, NULL);
  pushed (parser, text);
  CHECK (gp_parser_report_count (parser) == 2 && gp_parser_report (parser, 2) == NULL);
  for (size_t i = 0; i < 2; i++) note_report (gp_parser_report (parser, i), &calls);
  CHECK_STR (take (&calls), wanted);
  CHECK_STR (gp_report_message (gp_parser_report (parser, 0)),
             "unexpected ')', expected '(', 'a' or end of input; delete ')', delete ')'");
  CHECK_STR (gp_report_message (gp_parser_report (parser, 1)), "unexpected end of input, expected ')' or '+'");

  /* A report stays where it is while the list grows. */
  gp_parser_reset (parser);
  CHECK_INT (gp_parser_report_count (parser), 0);
  CHECK_INT (push_text (parser, ")a;a;a;a;"), 0);
  const struct gp_report *first = gp_parser_report (parser, 0);
  for (int i = 0; i < 99; i++) CHECK_INT (push_text (parser, ")a;a;a;a;"), 0);
  CHECK (gp_parser_report_count (parser) == 100 && first == gp_parser_report (parser, 0));
  CHECK_INT (gp_report_position (gp_parser_report (parser, 99)), 99 * 9);
  gp_parser_free (parser);
}

static void no_recovery (size_t stack_limit) {
  struct grammar *g = load (AMBIGUOUS_SUM);
  gp_set_stack_limit (g, stack_limit);
  CHECK_INT (gp_set_recovery_mode (g, GP_RECOVERY_NONE), GP_RECOVERY_SKIP);
  CHECK_INT (gp_set_recovery_mode (g, (enum gp_recovery_mode) 77), GP_RECOVERY_NONE);
  CHECK_ERROR (g, gp_error_code (g), GP_WRONG_ARG, "wrong recovery mode 77");
  gp_set_syntax_error (g, note_classic);
  node_t *root;
  CHECK_ERROR (g, try_parse (g, "a+a+a++a", &root), GP_SYNTAX_ERROR, "syntax error");
  CHECK (root == NULL && input.reads == 7);
  CHECK_STR (take (&calls), "classic '+' 7|");

  struct gp_parser *parser = gp_parser_new (g, &calls);
  gp_parser_set_report (parser, note_report);
  CHECK_INT (push_text (parser, "a+a+a+"), 0);
  CHECK_PARSER_ERROR (parser, push_text (parser, "+"), GP_SYNTAX_ERROR, "syntax error");
  CHECK_INT (push_text (parser, "a"), GP_SYNTAX_ERROR);
  CHECK_INT (try_push (parser, "", NULL), GP_SYNTAX_ERROR);
  CHECK_STR (take (&calls), "+@6 1 a 0|$@0 0 a 0|");
  CHECK_STR (shape (pushed (parser, "a+a")), "add(a1 a3)");
  CHECK_INT (gp_set_recovery_mode (g, GP_RECOVERY_SKIP), GP_RECOVERY_NONE);
  gp_parser_free (parser), gp_fin (g);
}

static void load_diagnostics (void) {
  const struct {
    const char *description;
    int code, line, column;
    const char *in_detail;
  } faults[] = {
    {"S : 'a' ;\n  T : 'b' ) ;", GP_DESCRIPTION_SYNTAX_ERROR_CODE, 2, 11, ")"},
    {"S : 'a' # x (0", GP_DESCRIPTION_SYNTAX_ERROR_CODE, 1, 15, "expected"},
    {"\r\n\r\n/* \xc3\xa9\xc3\xa9 */ TERM a = ;", GP_DESCRIPTION_SYNTAX_ERROR_CODE, 3, 19, "a number"},
    {"S : 'a'\n  | Missing ;", GP_NONTERM_DERIVATION, 2, 5, "`Missing`"},
    {"S : 'a' ;\nLost : 'b' ;", GP_UNACCESSIBLE_NONTERM, 2, 1, "`Lost`"},
    {"S : S | 'a' ;", GP_LOOP_NONTERM, 1, 1, "`S`"},
    {"TERM a ;\nS : a ;\n a : ;", GP_TERM_IN_RULE_LHS, 3, 2, "`a` is a terminal"},
    {"TERM a = 1\n     a = 2 ; S : a ;", GP_REPEATED_TERM_CODE, 2, 6, "`a` is given two different codes"},
    {"LEFT x ; S : 'a' ;", GP_UNDEFINED_TERM_ASSOC, 1, 6, "`x`"},
    {"TERM big = 20000 ; S : big ;", GP_TOO_WIDE_TERM_RANGE_CODE, 1, 6, "`big`"},
  };
  struct grammar *g = gp_create_grammar ();
  CHECK (gp_error_line (g) == 0 && gp_error_column (g) == 0);
  CHECK_STR (gp_error_detail (g), "");
  for (size_t i = 0; i < COUNT (faults); i++) {
    int code = gp_parse_grammar (g, true, faults[i].description);
    NAME_ROUND ("%s: %s", faults[i].description, gp_error_detail (g));
    CHECK_INT (code, faults[i].code);
    CHECK_INT (gp_error_line (g), faults[i].line);
    CHECK_INT (gp_error_column (g), faults[i].column);
    CHECK (strstr (gp_error_detail (g), faults[i].in_detail) != NULL);
  }
  node_t *root;
  CHECK (gp_parse_grammar (g, true, SUM) == 0 && try_parse (g, "?", &root) == GP_INVALID_TOKEN_CODE);
  CHECK (gp_error_line (g) == 0 && gp_error_column (g) == 0);
  CHECK_STR (gp_error_detail (g), "invalid token code 63");
  gp_fin (g);
}

int main (void) {
  expected_tokens ();
  terminals ();
  reports ();
  no_recovery (GP_DEFAULT_STACK_LIMIT), no_recovery (1);
  load_diagnostics ();
}
