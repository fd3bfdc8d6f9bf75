/* Times actions: a calculator against Bison's, and summing JSON against building its tree.  Arguments keep the rows whose
   names start so. */
#include "calculator.h"
#include "json.h"

enum { ROUNDS = 15, JSON_ROUNDS = 3, TOKENS = 2000000, JSON_BYTES = 200000000, ADD = 0, SUB, MUL };

static const char CALCULATOR[] =
  "%edition 2 ; TERM NUMBER = 256 /[0-9]+/ ; %skip /[ \\n]+/ ; ANODE add = 0 sub = 1 mul = 2 ; LEFT '+' '-' ; LEFT '*' ;\n"
  "expr : expr '+' expr # add | expr '-' expr # sub | expr '*' expr # mul | '(' expr ')' # 1 | NUMBER ;";

/* One random expression, as tokens and as text. */
static struct token *tokens;
static struct text expression;

static void generate_expression (void) {
  struct token *end = tokens = allocate ((TOKENS + 100) * sizeof *tokens);
  for (int depth = 0;; *end++ = (struct token){"+-*"[random_below (3)], 0}) {
    while (depth < 20 && random_below (5) == 0) *end++ = (struct token){'(', 0}, depth++;
    *end++ = (struct token){NUMBER, 1 + random_below (999)};
    while (depth > 0 && (end - tokens >= TOKENS || random_below (4) == 0)) *end++ = (struct token){')', 0}, depth--;
    if (end - tokens >= TOKENS) break;
  }
  end->code = 0;
  char *out = expression.bytes = allocate (4 * (end - tokens) + 2);
  for (const struct token *token = tokens; token < end; token++)
    out += token->code == NUMBER ? sprintf (out, "%d ", token->value) : sprintf (out, "%c ", token->code);
  out[1] = '\0', expression.length = out - expression.bytes;
}

static uintptr_t bison_on_tokens (void) {
  uintptr_t result;
  calculator_parse (&result, tokens);
  return result;
}

static uintptr_t bison_on_text (void) { return flex_and_bison_calculate (expression.bytes, expression.length); }

static void *read_number (void *user GP_UNUSED, int code GP_UNUSED, void *text) { return (void *) number_at (text); }

static void *apply (void *user GP_UNUSED, const char *name GP_UNUSED, int code, void **children, size_t count GP_UNUSED) {
  uintptr_t left = (uintptr_t) children[0], right = (uintptr_t) children[1];
  return (void *) (code == ADD ? left + right : code == SUB ? left - right : left * right);
}

static struct gp_parser *parser_of (struct grammar *g, void *user) {
  struct gp_parser *parser = gp_parser_new (g, user);
  if (parser == NULL) die ("no memory");
  gp_fin (g);
  return parser;
}

static uintptr_t conclude (struct gp_parser *parser, int error) {
  if (error != 0) die (gp_parser_error_message (parser));
  uintptr_t result = (uintptr_t) gp_parser_take_value (parser);
  gp_parser_free (parser);
  return result;
}

static uintptr_t gecko_on_tokens (void) {
  struct gp_parser *parser = parser_of (load (CALCULATOR), NULL);
  gp_parser_set_actions (parser, NULL, apply, NULL);
  for (const struct token *token = tokens; token->code != 0; token++)
    gp_parser_push (parser, token->code, (void *) (uintptr_t) token->value);
  return conclude (parser, gp_parser_finish (parser, NULL, NULL));
}

static uintptr_t gecko_on_text (void) {
  struct gp_parser *parser = parser_of (load (CALCULATOR), NULL);
  gp_parser_set_actions (parser, read_number, apply, NULL);
  return conclude (parser, gp_parser_parse_text (parser, expression.bytes, expression.length, NULL, NULL));
}

static void race (const char *name, uintptr_t (*gecko) (void), uintptr_t (*bison) (void)) {
  double best[2] = {1e9, 1e9};
  for (int round = 0; round < ROUNDS; round++) {
    uintptr_t results[2];
    for (int side = 0; side < 2; side++) {
      double start = now_ms ();
      results[side] = side == 0 ? gecko () : bison ();
      double ms = now_ms () - start;
      if (ms < best[side]) best[side] = ms;
    }
    if (results[0] != results[1]) die ("Gecko and Bison have different results");
  }
  printf ("%-20s %10.2f %10.2f %8.3f\n", name, best[0], best[1], best[0] / best[1]);
}

/* Summing the numbers of JSON.  A value is the sum of their whole parts. */

static struct text json = {.at_least = JSON_BYTES};
static int json_number;

static void *whole_part (void *user GP_UNUSED, int code, void *attr) {
  const char *text = attr;
  return code != json_number ? NULL : (void *) (*text == '-' ? -number_at (text + 1) : number_at (text));
}

static void *sum (void *user GP_UNUSED, const char *name GP_UNUSED, int code GP_UNUSED, void **children, size_t count) {
  uintptr_t total = 0;
  for (size_t i = 0; i < count; i++) total += (uintptr_t) children[i];
  return (void *) total;
}

static bool add_leaf (struct gp_tree_node *node, struct gp_tree_node *parent GP_UNUSED, void *total) {
  if (node->type == GP_TERM) *(uintptr_t *) total += (uintptr_t) whole_part (NULL, node->val.term.code, node->val.term.attr);
  return true;
}

struct job {
  bool has_actions;
  enum gp_recovery_mode recovery;
};

/* The tree is summed off the clock.  The total is given back in `held`. */
static struct cost parse_json (const void *argument) {
  const struct job *job = argument;
  struct grammar *g = load (read_file ("json.tree"));
  gp_terminal_code (g, "NUMBER", &json_number);
  gp_set_recovery_mode (g, job->recovery);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  if (job->has_actions) gp_parser_set_actions (parser, whole_part, sum, NULL);
  struct gp_tree_node *root;
  struct cost start = cost_so_far ();
  if (gp_parser_parse_text (parser, json.bytes, json.length, &root, NULL) != 0) die (gp_parser_error_message (parser));
  struct cost cost = cost_since (start);
  uintptr_t total = (uintptr_t) gp_parser_take_value (parser);
  if (root != NULL) gp_traverse_tree (g, root, add_leaf, NULL, &total);
  cost.held = total;
  return cost;
}

static void sum_json (const char *name, enum gp_recovery_mode recovery) {
  generate_json (&json);
  struct cost ours = measure (parse_json, &(struct job){true, recovery}, JSON_ROUNDS);
  struct cost tree = measure (parse_json, &(struct job){false, recovery}, JSON_ROUNDS);
  if (ours.held != tree.held) die ("the actions and the tree have different sums");
  printf ("%-20s %10.2f %10.2f %8.3f %10.2f %10.2f %8.4f\n", name, ours.ms, tree.ms, ours.ms / tree.ms, ours.added / MB,
          tree.added / MB, ours.added / tree.added);
}

int main (int argc GP_UNUSED, char **argv) {
  generate_expression ();
  printf ("%-20s %10s %10s %8s\n", "row", "gecko ms", "Bison ms", "ratio");
  if (wanted ("calculator-tokens", argv + 1)) race ("calculator-tokens", gecko_on_tokens, bison_on_tokens);
  if (wanted ("calculator-text", argv + 1)) race ("calculator-text", gecko_on_text, bison_on_text);

  printf ("\n%-20s %10s %10s %8s %10s %10s %8s\n", "row", "actions ms", "tree ms", "ratio", "actions MB", "tree MB", "ratio");
  if (wanted ("json-sum", argv + 1)) sum_json ("json-sum", GP_RECOVERY_SKIP);
  if (wanted ("json-sum-repair", argv + 1)) sum_json ("json-sum-repair", GP_RECOVERY_REPAIR);
  return 0;
}
