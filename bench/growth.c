/* Measures how time and memory grow on the grammars and inputs that are hardest for a GLR parser. */
#include "gecko_ext.h"
#include "support.h"

enum { ROUNDS = 3, PIECES = 5 };

/* A text for any n.  A piece that starts with '@' stands n times, and may print its round and the next one; a piece
   that starts with '=' may print n; any other stands once. */
typedef const char *pattern_t[PIECES];

struct row {
  const char *name;
  int n;
  pattern_t description, input; /* without an input, the load is measured */
  size_t stack_limit;           /* 0 for the default */
  int error;                    /* of the load */
};

#define MIXED "E : E '+' E # add (0 2) | E '*' E # mul (0 2) | 'a' # 0 ;"
#define HIDDEN "S : A S 'b' # s (1 2) | 'x' # 0 ; A : ;"
#define BLOCKS "L : | L U # l (0 1) ; U : 'u' 'i' ';' # use (0 1) | '{' L '}' # 1 | 'd' '=' ;"
#define STATEMENTS "L : | L E ';' # l (0 1) ;" MIXED
#define TWO_STACKS "S : A L 'p' # 1 | B L 'q' # 1 ; A : ; B : ; L : 'x' # 0 | 'x' L # l (0 1) ;"
#define PALINDROME "S : 'a' S 'a' # a (1) | 'b' S 'b' # b (1) | ;"

static const struct row LINEAR[] = {
  {"hidden-recursion", 100000, {HIDDEN}, {"x", "@b"}, 0, 0},
  {"two-deep-stacks", 100000, {TWO_STACKS}, {"@x", "q"}, 0, 0},
  {"two-deep-graph", 100000, {TWO_STACKS}, {"@x", "q"}, 1, 0},
  {"in-and-out-of-graph", 10000, {STATEMENTS}, {"@a+a*a+a;"}, 1, 0},
  {"junk", 50000, {BLOCKS}, {"ui;ui;", "@=", "ui;ui;"}, 0, 0},
  {"junk-at-depth", 20000, {"S : 'x' S # s (0 1) | 'y' # 0 | 'z' 'j' ;"}, {"@x", "@j", "xxxxxy"}, 0, 0},
  {"unclosed", 20000, {BLOCKS}, {"ui;", "@{"}, 0, 0},
  {"errors", 10000, {BLOCKS}, {"@ui;ui;ui;="}, 0, 0},
  {"errors-at-depth", 5000, {BLOCKS}, {"@{", "@ui;ui;ui;=ui;ui;i", "ui;ui;", "@}"}, 0, 0},
  {"errors-in-recursion", 100, {"S : 'x' S # s (0 1) | 'y' # 0 ;"}, {"@xxxxxxxy"}, 0, 0},
  {"errors-in-graph", 2000, {STATEMENTS}, {"@a+a*a++a*a;a;a;"}, 1, 0},
  {"errors-in-hidden", 2000, {HIDDEN}, {"x", "@bbbbbbx", "bbbbbb"}, 0, 0},
  {"load-chain", 20000, {"@N%d : N%d # 0 ;", "=N%d : 'a' ;"}, {NULL}, 0, 0},
  {"load-nullable-chain", 10000, {"@N%d : E N%d | 'a' ;", "=N%d : ; E : ;"}, {NULL}, 0, 0},
  {"load-long-rule", 10000, {"S :", "@ 'a' "}, {NULL}, 0, 0},
  {"load-terminals", 900, {"TERM", "@ t%d", "; S : ", "@| S t%d"}, {NULL}, 0, 0},
};

static const struct row QUADRATIC[] = {
  {"palindrome", 2000, {PALINDROME}, {"@a"}, 0, 0},
  {"right-recursion", 2000, {"S : R 'x' 'y' # 0 ; R : 'x' R # r (1) | ;"}, {"@x", "y"}, 0, 0},
};

static const struct row CUBIC[] = {
  {"mixed-operators", 100, {MIXED}, {"a", "@+a*a"}, 0, 0},
  {"long-rules", 100, {"S : S S S S S # five (0 1 2 3 4) | S S # two (0 1) | 'b' # 0 ;"}, {"@b"}, 0, 0},
};

static const struct row EXPONENTIAL = {
  "exponential-states", 26, {"S : 'a' S | 'b' S | 'a' N0 ;", "@N%1$d : 'a' N%2$d | 'b' N%2$d ;", "=N%d : 'c' ;"},
  {NULL}, 0, GP_NO_MEMORY};

static char *expand (const pattern_t pattern, int n) {
  char *text;
  size_t length;
  FILE *out = open_memstream (&text, &length);
  if (out == NULL) die ("no memory");
  for (int i = 0; i < PIECES && pattern[i] != NULL; i++) {
    const char *piece = pattern[i];
    if (*piece == '@')
      for (int round = 0; round < n; round++) fprintf (out, piece + 1, round, round + 1);
    else if (*piece == '=') fprintf (out, piece + 1, n);
    else fputs (piece, out);
  }
  if (fclose (out) != 0) die ("no memory");
  return text;
}

static struct cost run (const void *job) {
  const struct row *row = job;
  char *description = expand (row->description, row->n), *text = expand (row->input, row->n);
  if (row->input[0] == NULL) {
    struct grammar *g = gp_create_grammar ();
    struct cost start = cost_so_far ();
    if (gp_parse_grammar (g, true, description) != row->error) die ("a load had the wrong result");
    return cost_since (start);
  }
  struct grammar *g = load (description);
  gp_set_syntax_error (g, NULL);
  if (row->stack_limit != 0) gp_set_stack_limit (g, row->stack_limit);
  cursor = repeated_tokens (text, strlen (text));
  struct cost start = cost_so_far ();
  parse (g, read_token);
  return cost_since (start);
}

static void print_table (const char *title, const struct row *rows, size_t count, int factor) {
  print_growth_heading (title, factor);
  for (size_t i = 0; i < count; i++) {
    struct row large = rows[i];
    large.n *= factor;
    print_growth (large.name, measure (run, &rows[i], ROUNDS), measure (run, &large, ROUNDS));
  }
}

int main (void) {
  print_table ("linear", LINEAR, COUNT (LINEAR), 10);
  print_table ("quadratic", QUADRATIC, COUNT (QUADRATIC), 2);
  print_table ("cubic", CUBIC, COUNT (CUBIC), 2);
  struct cost refusal = measure (run, &EXPONENTIAL, ROUNDS);
  printf ("\n%-20s %10s %10s\n", "refusal", "ms", "peak MB");
  printf ("%-20s %10.2f %10.2f\n", EXPONENTIAL.name, refusal.ms, refusal.peak / MB);
  return 0;
}
