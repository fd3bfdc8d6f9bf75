/* gp_parse_grammar and the life of a loaded grammar.  tests/casebook/descriptions.book covers the syntax. */
#include "support/check.h"

/* Most of these have a second fault, which a later check would find. */
static const struct {
  const char *description;
  int code;
  const char *message;
} refusals[] = {
  {"TERM x = 1 x = 2 ;\r\n// one\n/* two\n*/ S : @", 4, "description syntax error on ln 4"},
  {"TERM x = 99999999999999999999 ; S : x", 4, "description syntax error on ln 1"},
  {"S : 'a' ? 2147483648", 4, "description syntax error on ln 1"},
  {"S : '\\xg0'", 4, "description syntax error on ln 1"},
  {"S : 'a", 4, "description syntax error on ln 1"},
  {"S : '", 4, "description syntax error on ln 1"},
  {"S : 'a' # s (0", 4, "description syntax error on ln 1"},
  {"/* nothing */", 4, "description syntax error on ln 1"},
  {"LEFT x x ; TERM x = 1 x = 2", 9, "term x described repeatedly with different code"},
  {"ANODE n = 1 n = 2 ; TERM x ; LEFT x x", 10, "term x is repeteadly described in an associtivity clause"},
  {"ANODE n = 1 n = 2 ; LEFT x", 11, "term x described in associtivity clause is not defined"},
  {"TERM x = 1 y = 1 ; ANODE n = 1 n = 2", 13, "anode n described repeatedly with different code"},
  {"x : y ; TERM x = 1 y = 1", 9, "repeated code 1 in term `y'"},
};

static void its_own_checks_come_first (void) {
  struct grammar *g = gp_create_grammar ();
  for (size_t i = 0; i < COUNT (refusals); i++) {
    NAME_ROUND ("%s", refusals[i].description);
    CHECK_ERROR (g, gp_parse_grammar (g, true, refusals[i].description), refusals[i].code, refusals[i].message);
  }
  gp_fin (g);
}

/* Each prefix sits in a block of its own size, so that Valgrind sees a read past its end. */
static void a_cut_description_is_read_within_bounds (void) {
  const char *whole = "\xef\xbb\xbfTERM t = 300\f/* c */ LEFT '\\x2b' // d\r\nE : '\\'' t # n (0 -) ? 1 | E '+' E ;";
  struct grammar *g = gp_create_grammar ();
  for (size_t length = 0; length <= strlen (whole); length++) {
    char *prefix = strndup (whole, length);
    int code = gp_parse_grammar (g, true, prefix);
    free (prefix);
    CHECK (code == 0 || (length < strlen (whole) && code == gp_error_code (g)));
  }
  gp_fin (g);
}

static void the_handle_keeps_the_last_error (void) {
  struct grammar *g = gp_create_grammar ();
  node_t *root;
  CHECK_ERROR (g, 0, 0, "");
  CHECK_ERROR (g, try_parse (g, "a", &root), GP_UNDEFINED_OR_BAD_GRAMMAR, "undefined or bad grammar");
  CHECK_INT (gp_parse_grammar (g, true, "TERM x"), GP_NO_RULES);
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  CHECK_ERROR (g, 0, 0, "");
  CHECK (gp_error_line (g) == 0 && *gp_error_detail (g) == '\0');
  CHECK_INT (try_parse (g, "?", &root), GP_INVALID_TOKEN_CODE);
  parse (g, "a");
  CHECK_ERROR (g, gp_error_code (g), GP_INVALID_TOKEN_CODE, "invalid token code 63");
  CHECK_INT (gp_parse_grammar (g, true, "TERM x"), GP_NO_RULES);
  CHECK_ERROR (g, try_parse (g, "a", &root), GP_UNDEFINED_OR_BAD_GRAMMAR, "undefined or bad grammar");
  gp_fin (g);
}

static void the_largest_index_is_nil (void) {
  struct grammar *g = load ("S : A 'b' # s (0 2147483647 2147483647) ; A : 'a' # 2147483647 ;");
  CHECK_STR (shape (parse (g, "ab")), "s(- - -)");
  gp_fin (g);
}

static void error_codes_keep_their_numbers (void) {
  static const int codes[]
    = {GP_NO_MEMORY, GP_UNDEFINED_OR_BAD_GRAMMAR, GP_WRONG_ARG, GP_DESCRIPTION_SYNTAX_ERROR_CODE, GP_FIXED_NAME_USAGE,
       GP_REPEATED_TERM_DECL, GP_NEGATIVE_TERM_CODE, GP_TOO_WIDE_TERM_RANGE_CODE, GP_REPEATED_TERM_CODE,
       GP_REPEATED_TERM_ASSOC, GP_UNDEFINED_TERM_ASSOC, GP_WRONG_TERM_ASSOC, GP_REPEATED_ANODE_CODE, GP_NO_RULES,
       GP_TERM_IN_RULE_LHS, GP_INCORRECT_TRANSLATION, GP_INCORRECT_SYMBOL_NUMBER, GP_REPEATED_SYMBOL_NUMBER,
       GP_UNACCESSIBLE_NONTERM, GP_NONTERM_DERIVATION, GP_LOOP_NONTERM, GP_INVALID_TOKEN_CODE, GP_BAD_RULE_GUARDS};
  for (size_t i = 0; i < COUNT (codes); i++) CHECK_INT (codes[i], i + 1);
}

static void node_codes_apply_from_the_next_parse (void) {
  struct grammar *g = gp_create_grammar ();
  char name[] = "add";
  gp_set_anode_code (g, name, 3);
  name[0] = 'o';
  gp_set_anode_code (g, "in_no_rule", 4);
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  node_t *earlier = parse (g, "a+a");
  gp_set_anode_code (g, "add", 5);
  gp_set_anode_code (g, "in_no_rule", 6);
  CHECK_INT (parse (g, "a+a")->aux, 5);
  CHECK_INT (earlier->aux, 3);
  CHECK_INT (gp_error_code (g), 0);
  gp_fin (g);
}

static void loading_again_replaces_grammar_and_node_codes (void) {
  struct grammar *g = load ("ANODE add = 7 ;" SUM);
  node_t *root = parse (g, "a+a");
  CHECK_INT (root->aux, 7);
  gp_set_anode_code (g, "add", 8);
  char *description = strdup ("E : 'b' 'b' # add (1) ;");
  CHECK_INT (gp_parse_grammar (g, true, description), 0);
  free (memset (description, '?', strlen (description)));
  root = parse (g, "bb");
  CHECK_STR (shape (root), "add(b2)");
  CHECK_INT (root->aux, -1);
  CHECK_INT (try_parse (g, "a", &root), GP_INVALID_TOKEN_CODE);
  gp_fin (g);
}

int main (void) {
  error_codes_keep_their_numbers ();
  the_handle_keeps_the_last_error ();
  the_largest_index_is_nil ();
  node_codes_apply_from_the_next_parse ();
  loading_again_replaces_grammar_and_node_codes ();
  a_cut_description_is_read_within_bounds ();
  its_own_checks_come_first ();
}
