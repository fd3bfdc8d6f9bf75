/* Large grammars load, and one that is over a limit is refused with a message that names it. */
#include "support/check.h"

static FILE *out;
static char *description;
static size_t description_length;

static void begin (const char *text) {
  CHECK ((out = open_memstream (&description, &description_length)) != NULL);
  fputs (text, out);
}

/* The format may use the round and the next one. */
static void repeat (int times, const char *format) {
  for (int i = 0; i < times; i++) fprintf (out, format, i, i + 1);
}

static void check_loads (const char *text, size_t repeats) {
  CHECK (fclose (out) == 0);
  struct grammar *g = load (description);
  CHECK_STR (shape (parse_repeated (g, text, repeats)), "a1");
  gp_fin (g), free (description);
}

static void check_refused (const char *limit) {
  char message[200];
  snprintf (message, sizeof message, "grammar is too large: more than %s", limit);
  CHECK (fclose (out) == 0);
  struct grammar *g = gp_create_grammar ();
  CHECK_ERROR (g, gp_parse_grammar (g, false, description), GP_NO_MEMORY, message);
  CHECK_INT (gp_parse_grammar (g, true, SUM), 0);
  CHECK_STR (shape (parse (g, "a+a")), "add(a1 a3)");
  gp_fin (g), free (description);
}

static void a_long_chain_loads (void) {
  begin (""), repeat (20000, "N%d : N%d # 0 ;"), fputs ("N20000 : 'a' # 0 ;", out);
  check_loads ("a", 1);
}

static void the_length_of_a_rule_is_limited (void) {
  begin ("S :"), repeat (100000, " 'a'"), fputs (" # 0", out);
  check_loads ("a", 100000);
  begin ("S :"), repeat (100001, " 'a'");
  check_refused ("100000 symbols in a rule");
  begin ("S : 'a' # s ("), repeat (100001, " -"), fputs (")", out);
  check_refused ("100000 symbols in a rule");
}

static void the_size_of_a_grammar_is_limited (void) {
  begin (SUM), fprintf (out, "%*s", 64 << 20, "");
  check_refused ("67108864 bytes in the description");
  begin ("S : 'a' # 0"), repeat (249999, "| 'b' 'c'");
  check_loads ("a", 1);
  begin ("S : 'a' # 0"), repeat (250000, "| 'b' 'c'");
  check_refused ("250000 rules");
  begin (""), repeat (90000, "A%1$d : B%1$d C%1$d ;");
  check_refused ("250000 nonterminals");
  begin ("S : 'a'");
  for (int rule = 0; rule < 101; rule++) fputs ("|", out), repeat (100000, " S");
  check_refused ("10000000 symbols in all rules");
}

static void the_automaton_is_limited (void) {
  /* It must remember which of the last 27 tokens were 'a'. */
  begin ("S : 'a' S | 'b' S | 'a' N0 ;"), repeat (26, "N%1$d : 'a' N%2$d | 'b' N%2$d ;"), fputs ("N26 : 'c' ;", out);
  check_refused ("500000 states in its automaton");
  /* Each state along the first rule holds all the rules of A. */
  begin ("S :"), repeat (4000, " A"), fputs ("; A : 'a'", out), repeat (10000, "| 'b' 'c'");
  check_refused ("30000000 items in the states of its automaton");
}

int main (void) {
  a_long_chain_loads ();
  the_length_of_a_rule_is_limited ();
  if (under_valgrind ()) return 0; /* the others would take minutes */
  the_size_of_a_grammar_is_limited ();
  the_automaton_is_limited ();
}
