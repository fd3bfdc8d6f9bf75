/* The messages, notes and places of errors and ambiguities in a text, with requests for memory failing in turn. */
#include "support/heap.h"

#ifdef WITHOUT_LEXER

int main (void) {
  struct grammar *g = load ("S : 'a' 'b' ;");
  struct gp_parser *parser = gp_parser_new (g, NULL);
  gp_parser_push (parser, 'b', NULL), gp_parser_finish (parser, NULL, NULL);
  CHECK (gp_report_render (gp_parser_report (parser, 0), "in", NULL, 0) > 0);
  gp_parser_free (parser), gp_fin (g);
  return 0;
}

#else

#define BLOCKS                                                                                           \
  "%edition 2 ; TERM NAME /[a-z]+/ STRING /\"[a-z ]*\"/ ; %skip /\\s+/ ; %keywords NAME ; block : stat* ;" \
  "stat : e ';' | \"while\" e \"do\" block \"end\" ; e : NAME | STRING | e '+' e | '(' e ')' ;"

static struct gp_parser *repairer (void) {
  struct grammar *g = load (BLOCKS);
  gp_set_recovery_mode (g, GP_RECOVERY_REPAIR);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  gp_fin (g);
  return parser;
}

static void a_report_renders_itself_without_the_text (void) {
  struct gp_parser *parser = repairer ();
  const char *wanted = "in:3:4: error: unexpected ';', expected ')' or '+'\n"
                       "  |\n"
                       "3 |   c; d; \\xff\n"
                       "  |    ^\n"
                       "  |\n"
                       "  = note: ')' would close the '(' at 2:1\n"
                       "  = note: repair: inserted ')'";
  char *text = strcpy (malloc (32), "a;\n(b +\n  c; d; \xff\r\n"), buffer[300];
  size_t from, to;
  CHECK_INT (gp_parser_parse_text (parser, text, strlen (text), NULL, NULL), 0);
  free (text);
  const struct gp_report *report = gp_parser_report (parser, 0);
  CHECK_INT (gp_report_render (report, "in", buffer, sizeof buffer), strlen (wanted));
  CHECK_STR (buffer, wanted);
  CHECK_INT (gp_report_render (report, "in", NULL, 9), strlen (wanted));
  char *small = malloc (4);
  CHECK_INT (gp_report_render (report, "in", small, 4), strlen (wanted));
  CHECK_STR (small, "in:");
  CHECK (gp_report_render (NULL, "in", small, 4) == 0 && *small == 0);
  free (small);
  gp_report_render (report, NULL, buffer, 10);
  CHECK_STR (buffer, "<input>:3");

  CHECK_STR (gp_report_note (report, 0), "')' would close the '(' at 2:1");
  CHECK (gp_report_note_range (report, 0, &from, &to) && from == 3 && to == 4);
  CHECK (gp_report_edit_range (report, 0, &from, &to) && from == 11 && to == 11);
  CHECK (!gp_report_edit_range (report, 1, &from, &to) && !gp_report_edit_range (NULL, 0, NULL, NULL));
  CHECK (gp_report_note (report, 2) == NULL && !gp_report_note_range (report, 2, &from, &to));
  CHECK (gp_report_note (NULL, 0) == NULL && !gp_report_note_range (NULL, 0, NULL, NULL));
  CHECK_STR (gp_report_message (gp_parser_report (parser, 1)),
             "unexpected text \"\\xff\", expected '(', NAME, STRING, \"while\" or end of input; delete text");
  gp_parser_free (parser);
}

static void ambiguous_places_last_until_a_reset (void) {
  struct gp_parser *parser = repairer ();
  size_t from, to;
  CHECK_INT (gp_parser_parse_text (parser, "a; (b+c+d)+e;", 13, NULL, NULL), 0);
  CHECK (gp_parser_ambiguity (parser, 0, &from, &to) && from == 4 && to == 9);
  CHECK (gp_parser_ambiguity (parser, 0, NULL, NULL) && !gp_parser_ambiguity (parser, 1, &from, &to));
  gp_parser_reset (parser);
  CHECK (!gp_parser_ambiguity (parser, 0, &from, &to) && !gp_parser_ambiguity (NULL, 0, &from, &to));
  gp_parser_free (parser);
}

static void each_request_may_fail (void) {
  const char *text = "a+b+c;\nwhlie a do\n  b;\nend\n(\"a b);\nc; d;\nwhile a do\n  while b do\n    c;\nend\n";
  for (long nth = 1;; nth++) {
    NAME_ROUND ("request %ld", nth);
    long blocks = heap.blocks;
    struct gp_parser *parser = repairer ();
    refuse_request (nth, false);
    int code = gp_parser_parse_text (parser, text, strlen (text), NULL, NULL);
    bool was_refused = stop_refusing ();
    CHECK (code == 0 || (code == GP_NO_MEMORY && was_refused));
    if (code == 0) {
      CHECK_INT (gp_parser_report_count (parser), 3);
      CHECK_STR (gp_report_message (gp_parser_report (parser, 0)), "unexpected NAME \"whlie\": did you mean `while`?");
      CHECK_STR (gp_report_message (gp_parser_report (parser, 1)), "unclosed string: its closing quote is missing");
      CHECK_STR (gp_report_note (gp_parser_report (parser, 2), 0), "\"end\" would close the \"while\" at 8:3");
    }
    gp_parser_free (parser);
    if (nth > 1) CHECK_INT (heap.blocks, blocks);
    if (!was_refused) break;
  }
}

int main (void) {
  a_report_renders_itself_without_the_text ();
  ambiguous_places_last_until_a_reset ();
  each_request_may_fail ();
  return 0;
}

#endif
