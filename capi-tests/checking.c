/* The report of a grammar's conflicts and warnings. */
#include "support/check.h"

static void findings (void) {
  struct grammar *g = load ("TERM SPARE ;\n" AMBIGUOUS_SUM);
  struct gp_check *check = gp_check_grammar (g);
  gp_fin (g);
  CHECK (gp_check_conflicts (check) == 1 && gp_check_warnings (check) == 1);
  size_t length = 0, line = 0, column = 0;
  CHECK_STR (gp_check_kind (check, 0), "ambiguous");
  CHECK_STR (gp_check_message (check, 0), "the grammar is ambiguous: a shift/reduce conflict on '+'");
  CHECK_STR (gp_check_example (check, 0, &length), "a+a+a");
  CHECK (length == 5 && gp_check_place (check, 0, &line, &column) && line == 2 && column == 15);
  CHECK_STR (gp_check_kind (check, 1), "unused-terminal");
  CHECK (gp_check_example (check, 1, NULL) == NULL && gp_check_place (check, 1, NULL, &column) && column == 6);
  CHECK (gp_check_kind (check, 2) == NULL && gp_check_message (check, 2) == NULL);
  CHECK (gp_check_example (check, 2, NULL) == NULL && !gp_check_place (check, 2, &line, NULL));

  const char *text = gp_check_text (check), *json = gp_check_json (check), *dot = gp_check_dot (check);
  CHECK (strstr (text, "\n1:6: terminal `SPARE` is in no rule [unused-terminal]\n") != NULL);
  CHECK (strstr (json, "{\"kind\": \"ambiguous\", \"example\": \"a+a+a\",") != NULL);
  CHECK (strncmp (dot, "digraph {", 9) == 0 && text == gp_check_text (check));
  gp_check_free (check);
}

static void one_finding_for_a_cause (void) {
  struct grammar *g = load ("E : '-' E | E '!' | E '?' | 'a' ;");
  struct gp_check *check = gp_check_grammar (g);
  CHECK (gp_check_conflicts (check) == 1);
  CHECK_STR (gp_check_message (check, 0), "the grammar is ambiguous: a shift/reduce conflict on '!' and '?'");
  gp_check_free (check);
  gp_fin (g);
}

static void an_example_with_nul (void) {
  struct grammar *g = load ("S : 'a' '\\0' | 'a' '\\0' ;");
  struct gp_check *check = gp_check_grammar (g);
  size_t length;
  const char *example = gp_check_example (check, 0, &length);
  CHECK (length == 2 && memcmp (example, "a\0", 3) == 0);
  CHECK (strstr (gp_check_json (check), "\"a\\u0000\"") != NULL);
  gp_check_free (check);
  gp_fin (g);
}

static void nothing_to_check (void) {
  struct grammar *g = gp_create_grammar ();
  CHECK (gp_check_grammar (NULL) == NULL && gp_check_grammar (g) == NULL);
  CHECK (gp_parse_grammar (g, true, SUM) == 0 && gp_parse_grammar (g, true, "E :: ;") != 0);
  CHECK (gp_check_grammar (g) == NULL);
  gp_fin (g);
  CHECK (gp_check_conflicts (NULL) == 0 && gp_check_warnings (NULL) == 0 && !gp_check_place (NULL, 0, NULL, NULL));
  CHECK (gp_check_kind (NULL, 0) == NULL && gp_check_message (NULL, 0) == NULL);
  CHECK (gp_check_example (NULL, 0, NULL) == NULL && gp_check_text (NULL) == NULL);
  CHECK (gp_check_json (NULL) == NULL && gp_check_dot (NULL) == NULL);
  gp_check_free (NULL);
}

int main (void) {
  findings ();
  one_finding_for_a_cause ();
  an_example_with_nul ();
  nothing_to_check ();
  return 0;
}
