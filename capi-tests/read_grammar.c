/* gp_read_grammar: what the readers may hand over, each refusal, and the order of the checks. */
#include "support/readers.h"

#define TERM(name, code) {name, code, NONE, GP_NON_ASSOC}
#define RULE(lhs, ...) {lhs, {__VA_ARGS__}, NULL, {NONE}, NONE}
#define PICKING(lhs, anode, ...) {lhs, {"a", "a"}, anode, {__VA_ARGS__, NONE}, NONE}
#define A TERM ("a", 'a')
#define WIDE TERM ("wide", 9999)
#define NOTHING {{0}}

/* Most of these grammars have a second fault, which a later check would find. */
static const struct {
  int code;
  const char *message;
  tables_t tables;
} refusals[] = {
  {7, "term `a' has negative code", {{A, {"a", -1, 1, 9}}, NOTHING}},
  {12, "term `a' has wrong associativity 9", {{A, {"a", 'a', 1, 9}}, NOTHING}},
  {12, "term `a' has wrong associativity -1", {{{"a", 'a', 1, -1}}, NOTHING}},
  {6, "repeated declaration of term `a'", {{A, A, TERM ("b", -1)}, NOTHING}},
  {9, "repeated code 97 in term `b'", {{A, TERM ("b", 'a'), A}, NOTHING}},
  {15, "term `a' in the left hand side of rule", {{A}, {PICKING ("a", NULL, 0, 1)}}},
  {16, "rule for `S' has incorrect translation", {{A, TERM ("$S", 1)}, {PICKING ("S", NULL, 0, 5)}}},
  {5, "do not use fixed name `$S'", {{A, TERM ("$eof", 1), TERM ("$S", 2)}, {PICKING ("S", "s", 5)}}},
  {5, "do not use fixed name `$eof'", {{A, TERM ("$eof", 1)}, {PICKING ("S", "s", 5)}}},
  {5, "do not use fixed name `$S'", {{A}, {RULE ("$S", "a")}}},
  {5, "do not use fixed name `$eof'", {{A}, {RULE ("$eof", "a")}}},
  {5, "do not use fixed name `$eof'", {{A}, {RULE ("S", "a", "$eof")}}},
  {5, "do not use fixed name `$S'", {{A}, {RULE ("S", "a"), RULE ("S", "a", "$S")}}},
  {5, "do not use fixed name `$S'", {{A}, {RULE ("S", "a"), RULE ("$S", "a")}}},
  {17, "translation symbol number 2 in rule for `S' is out of range", {{A}, {PICKING ("S", "s", 2, 0, 0)}}},
  {18, "repeated translation symbol number 0 in rule for `S'", {{A}, {PICKING ("S", "s", 0, 0, 2), RULE ("a", "a")}}},
  {14, "grammar does not contain rules", {{WIDE}, NOTHING}},
  {14, "grammar does not contain rules", {NOTHING, NOTHING}},
  {20, "nonterm `X' does not derive any term string", {{A}, {RULE ("S", "a"), RULE ("X", "X"), RULE ("Y", "a")}}},
  {19, "nonterm `Y' is not accessible from axiom", {{A}, {RULE ("S", "a"), RULE ("Y", "a"), RULE ("X", "X")}}},
  {21, "nonterm `S' can derive only itself (grammar with loops)", {{A, WIDE}, {RULE ("S", "a"), RULE ("S", "S")}}},
  {8, "term code range is more 10000", {{A, WIDE}, {RULE ("S", "a")}}},
  {8, "term code range is more 10000", {{TERM ("a", INT_MAX)}, {RULE ("S", "a")}}},
};

static void the_first_failing_check_wins (void) {
  struct grammar *g = gp_create_grammar ();
  for (size_t i = 0; i < COUNT (refusals); i++) {
    NAME_ROUND ("refusal %zu", i);
    CHECK_ERROR (g, read_tables (g, true, &refusals[i].tables), refusals[i].code, refusals[i].message);
    CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
    CHECK_STR (shape (parse (g, "a+a")), "add(a1 a3)");
  }
  gp_fin (g);
}

static void a_lenient_load_allows_useless_symbols (void) {
  static const tables_t useless = {{A}, {PICKING ("S", NULL, 1), RULE ("S", "Missing"), RULE ("Island", "a")}};
  static const tables_t endless = {{A}, {RULE ("S", "a", "S")}};
  static const tables_t looping = {{A}, {RULE ("S", "a"), RULE ("X", "X")}};
  struct grammar *g = gp_create_grammar ();
  CHECK_INT (read_tables (g, false, &useless), 0);
  CHECK_STR (shape (parse (g, "aa")), "a2");
  CHECK_ERROR (g, read_tables (g, false, &endless), 20, "nonterm `$S' does not derive any term string");
  CHECK_ERROR (g, read_tables (g, false, &looping), 21, "nonterm `X' can derive only itself (grammar with loops)");
  gp_fin (g);
}

static void translations_pick_and_reorder (void) {
  static const struct {
    rule_t rule;
    const char *tree;
  } cases[] = {{PICKING ("S", "s", 1, NIL, 0), "s(a2 - a1)"}, {PICKING ("S", "s", NIL, NIL), "s(- -)"},
               {PICKING ("S", "s", -7), "s()"},               {PICKING ("S", NULL, 0), "a1"},
               {PICKING ("S", NULL, NIL), "-"},               {PICKING ("S", NULL, NONE), "-"}};
  struct grammar *g = gp_create_grammar ();
  for (size_t i = 0; i < COUNT (cases); i++) {
    CHECK_INT (read_tables (g, true, &(tables_t) {{A}, {cases[i].rule}}), 0);
    CHECK_STR (shape (parse (g, "aa")), cases[i].tree);
  }
  gp_fin (g);
}

static void priorities_resolve_conflicts (void) {
  tables_t tables = {{A, {"+", '+', 0, GP_LEFT_ASSOC}, {"^", '^', 70, GP_RIGHT_ASSOC}},
                     {{"E", {"a"}, NULL, {0, NONE}, NONE},
                      {"E", {"E", "+", "E"}, "add", {0, 2, NONE}, NONE},
                      {"E", {"E", "^", "E"}, "pow", {0, 2, NONE}, NONE}}};
  struct grammar *g = gp_create_grammar ();
  CHECK_INT (read_tables (g, true, &tables), 0);
  CHECK_STR (shape (parse (g, "a+a^a^a+a")), "add(add(a1 pow(a3 pow(a5 a7))) a9)");
  CHECK_INT (input.ambiguity, 0);
  tables.terminals[1].priority = -3;
  CHECK_INT (read_tables (g, true, &tables), 0);
  parse (g, "a+a+a");
  CHECK (input.ambiguity > 0);
  gp_fin (g);
}

static int terse_terminals, terse_rules;

static const char *terse_terminal (int *code, int *priority, enum gp_assoc *assoc GP_UNUSED) {
  CHECK_INT (*priority, -1);
  *code = 'a';
  return terse_terminals++ == 0 ? "a" : NULL;
}

/* Sets the node name for the first rule only: the second finds it still there. */
static const char *terse_rule (const char ***rhs, const char **anode, int **translation, int *guard) {
  static const char *symbols[] = {"a", "a", NULL};
  CHECK (*guard < 0 && *translation == NULL);
  if (terse_rules == 0) CHECK (*rhs == NULL && *anode == NULL), *anode = "s";
  *rhs = symbols + terse_rules;
  return terse_rules++ < 2 ? "S" : NULL;
}

static void readers_may_leave_results_unset (void) {
  struct grammar *g = gp_create_grammar ();
  CHECK_INT (gp_read_grammar (g, true, terse_terminal, terse_rule), 0);
  CHECK (terse_terminals == 2 && terse_rules == 3);
  CHECK_STR (shape (parse (g, "aa")), "s()");
  CHECK_STR (shape (parse (g, "a")), "s()");
  gp_fin (g);
}

static void names_are_any_bytes (void) {
  static const tables_t latin1 = {{A}, {PICKING ("\xe9%s", "\xff", 0)}}, negative = {{TERM ("\xe9%n", -1)}, NOTHING};
  struct grammar *g = gp_create_grammar ();
  CHECK_INT (read_tables (g, true, &latin1), 0);
  CHECK_STR (shape (parse (g, "aa")), "\xff(a1)");
  CHECK_ERROR (g, read_tables (g, true, &negative), 7, "term `\xe9%n' has negative code");
  gp_fin (g);
}

int main (void) {
  readers_may_leave_results_unset ();
  translations_pick_and_reorder ();
  priorities_resolve_conflicts ();
  a_lenient_load_allows_useless_symbols ();
  names_are_any_bytes ();
  the_first_failing_check_wins ();
}
