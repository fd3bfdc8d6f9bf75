/* Measures error recovery on real C: pieces of a token file, each with one token deleted, added or changed.
   docs/recovery.md says what the columns mean.  Usage: damage TOKENS SEED PIECES */
#include "support.h"

enum { SHORTEST = 400, LONGEST = 3000 };

struct piece {
  const short *tokens;
  size_t length;
};

/* Runs of whole top-level declarations that end with a function.  Returns how many there are. */
static size_t find_pieces (const short *tokens, struct piece **pieces) {
  size_t count = 0, start = 0, total = 0;
  while (tokens[total] >= 0) total++;
  *pieces = allocate ((total / SHORTEST + 1) * sizeof **pieces);
  bool in_function = false;
  long depth = 0;
  for (size_t i = 1; i < total; i++) {
    if (tokens[i] == '{' && depth++ == 0) in_function = tokens[i - 1] == ')';
    if (tokens[i] == '}' && --depth == 0 && in_function && i - start >= SHORTEST) {
      if (i - start <= LONGEST) (*pieces)[count++] = (struct piece){tokens + start, i + 1 - start};
      start = i + 1;
    }
  }
  return count;
}

static uint64_t dice;

/* Knuth's linear congruential generator, so that a seed means the same everywhere. */
static size_t below (size_t bound) {
  dice = dice * 6364136223846793005u + 1442695040888963407u;
  return (dice >> 33) % bound;
}

/* Writes the piece with `removed` tokens taken out at a random place, and `added` of its own put there. */
static void splice (struct piece piece, bool removed, bool added, short *out) {
  size_t at = below (piece.length);
  for (size_t i = 0; i < piece.length; i++) {
    if (i == at && added) *out++ = piece.tokens[below (piece.length)];
    if (i != at || !removed) *out++ = piece.tokens[i];
  }
  *out = -1;
}

static struct outcome {
  bool has_tree;
  long reports, leaves; /* inserted tokens are not counted as leaves */
  uint64_t shape;       /* a hash of the tree's names and token codes */
  double ms;
} outcome;

static void count_report (const char *nonterm GP_UNUSED, bool after GP_UNUSED, const char *token GP_UNUSED,
                          void *attr GP_UNUSED, const char *stop GP_UNUSED, void *stop_attr GP_UNUSED) {
  outcome.reports++;
}

static void mix (int value) { outcome.shape = (outcome.shape ^ (unsigned) value) * 1099511628211u + 1; }

static void survey (const struct gp_tree_node *node) {
  mix (node->type);
  if (node->type == GP_TERM) mix (node->val.term.code), outcome.leaves += node->aux != GP_INSERTED_TOKEN;
  if (node->type != GP_ANODE) return;
  for (const char *letter = node->val.anode.name; *letter != '\0'; letter++) mix (*letter);
  mix (node->val.anode.children_num);
  for (struct gp_tree_node **child = node->val.anode.children; *child != NULL; child++) survey (*child);
}

/* Each parse has a new handle, so it starts with cold caches. */
static struct outcome try_parse (const char *description, enum gp_recovery_mode mode, const short *tokens) {
  struct grammar *g = load (description);
  gp_set_recovery_mode (g, mode);
  gp_set_syntax_error (g, count_report);
  struct gp_tree_node *root;
  int ambiguity;
  outcome = (struct outcome){0}, cursor = tokens;
  double start = now_ms ();
  outcome.has_tree = gp_parse (g, read_token, &root, &ambiguity, NULL) == 0;
  outcome.ms = now_ms () - start;
  if (outcome.has_tree) survey (root);
  gp_fin (g);
  return outcome;
}

static void print_row (const char *name, enum gp_recovery_mode mode, const struct piece *pieces, size_t count,
                       long rounds) {
  char *description = read_file ("c11.tree");
  double broken = 0, with_tree = 0, one_report = 0, restored = 0, lost = 0, extra_ms = 0;
  for (long round = 0; round < rounds; round++) {
    short tokens[LONGEST + 3];
    struct piece piece = pieces[below (count)];
    splice (piece, false, false, tokens);
    struct outcome before = try_parse (description, mode, tokens);
    if (!before.has_tree || before.reports > 0) die ("an undamaged piece is not valid C");
    size_t kind = below (3);
    splice (piece, kind != 0, kind != 1, tokens);
    struct outcome after = try_parse (description, mode, tokens);
    if (after.has_tree && after.reports == 0) continue;
    broken++, with_tree += after.has_tree, one_report += after.has_tree && after.reports == 1;
    restored += after.shape == before.shape, extra_ms += after.ms - before.ms;
    if (after.leaves < before.leaves) lost += before.leaves - after.leaves;
  }
  if (broken == 0) die ("no damage broke a piece: ask for more pieces");
  printf ("%-8s %7.0f %11.1f %12.1f %10.1f %12.2f %9.2f\n", name, broken, 100 * with_tree / broken,
          100 * one_report / broken, 100 * restored / broken, lost / broken, extra_ms / broken);
  free (description);
}

int main (int argc, char **argv) {
  if (argc != 4) die ("usage: damage TOKENS SEED PIECES");
  struct piece *pieces;
  size_t count = find_pieces (c_tokens_in (argv[1], false), &pieces);
  if (count == 0) die ("the tokens have no run of 400 to 3,000 that ends with a function");
  printf ("%-8s %7s %11s %12s %10s %12s %9s\n", "mode", "broken", "with-tree%", "one-report%", "restored%",
          "leaves-lost", "extra-ms");
  for (int repair = 0; repair < 2; repair++) {
    dice = strtoull (argv[2], NULL, 10);
    enum gp_recovery_mode mode = repair ? GP_RECOVERY_REPAIR : GP_RECOVERY_SKIP;
    print_row (repair ? "repair" : "skip", mode, pieces, count, atol (argv[3]));
  }
  return 0;
}
