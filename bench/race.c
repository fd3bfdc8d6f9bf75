/* Times Gecko against Bison's parsers for the same rules, on the same tokens or text, in one process.  Each figure is
   the best of several rounds, in which the contestants take turns.  Arguments keep the rows whose names start so. */
#ifdef __linux__
#include <malloc.h>
#endif

#include <stddef.h>

#include "json.h"
#include "yardstick.h"

enum { ROUNDS = 15, SLOW_ROW_MS = 1500, SMALL_PARSES = 1000000, FIRST_PARSE_TOKENS = 2000, JSON_BYTES = 5000000 };

int c11_resolved_bare_parse (void), c11_resolved_tree_parse (void), expression_tree_parse (void);
int c11_loose_resolved_bare_parse (void), c11_loose_resolved_tree_parse (void);

struct gp_tree_node nil;
char *chunk, *bump;
size_t node_count;

/* Something to time, which several rows may share. */
struct job {
  double (*run) (const struct job *); /* returns milliseconds */
  const short *tokens;
  struct text *text;
  const char *description;
  int (*bison) (void);
  bool no_arena;
  enum gp_recovery_mode recovery;
  bool (*guard) (int guard, void *arg);
  gp_node_merge_func_t merge;
  int rounds;
  double best, total;
};

static void free_chunks (void) {
  for (char *next; chunk != NULL; chunk = next) next = *(char **) chunk, free (chunk);
}

static void bison_parse_and_free (const struct job *job) {
  cursor = job->tokens, node_count = 0;
  job->bison ();
  free_chunks ();
}

static double bison_once (const struct job *job) {
  double start = now_ms ();
  bison_parse_and_free (job);
  return now_ms () - start;
}

static double bison_often (const struct job *job) {
  double start = now_ms ();
  for (int i = 0; i < SMALL_PARSES; i++) bison_parse_and_free (job);
  return now_ms () - start;
}

/* The tokens of SQLite, with typedef names as TYPE_NAME and as IDENT. */
static const short *resolved, *plain;

/* Guard 1 is on `typedef_name : IDENT`, and guard 2 on `primary : IDENT`.  The parser has read one token past the name. */
static bool ask_symbol_table (int guard, void *arg GP_UNUSED) {
  bool is_typedef = resolved[cursor - plain - 2] == TYPE_NAME;
  return is_typedef == (guard == 1);
}

static void *keep_both (struct grammar *g, struct gp_tree_node *first, struct gp_tree_node *second, size_t context) {
  return context == 0 ? gp_get_alt_node (g, first, second) : gp_get_opt_node (g, first, second, context);
}

/* The end of the top-level declaration or function that starts at `token`. */
static const short *after_declaration (const short *token) {
  bool is_function = false;
  for (int depth = 0; *token >= 0; token++) {
    if (depth == 0 && *token == '{') is_function = token[-1] == ')';
    if (*token == '{') depth++;
    if (*token == '}') depth--;
    if (depth == 0 && *token == (is_function ? '}' : ';')) return token + 1;
  }
  die ("the tokens end inside a declaration");
}

/* Whole declarations of at least `count` tokens in all.  They come from the middle, since the start is all prototypes. */
static const short *middle_declarations (const short *tokens, ptrdiff_t count) {
  size_t length = 0;
  while (tokens[length] >= 0) length++;
  const short *start = tokens;
  while (start < tokens + length / 2) start = after_declaration (start);
  const short *end = start;
  while (end - start < count) end = after_declaration (end);
  short *piece = allocate ((end - start + 1) * sizeof *piece);
  memcpy (piece, start, (end - start) * sizeof *piece);
  piece[end - start] = -1;
  return piece;
}

static struct grammar *prepare (const struct job *job) {
  struct grammar *g = load (job->description);
  gp_set_parse_arena (g, !job->no_arena);
  gp_set_recovery_mode (g, job->recovery);
  if (job->guard != NULL) gp_set_rule_guard (g, job->guard);
  if (job->merge != NULL) gp_set_node_merge_func (g, job->merge);
  cursor = job->tokens;
  return g;
}

static double gecko_load (const struct job *job) {
  double start = now_ms ();
  gp_fin (load (job->description));
  return now_ms () - start;
}

/* All that a program does to parse one input: the load is on the clock too. */
static double gecko_load_and_parse (const struct job *job) {
  double start = now_ms ();
  struct grammar *g = prepare (job);
  parse (g, read_token);
  gp_fin (g);
  return now_ms () - start;
}

/* The first parse on a freshly loaded grammar, until all its memory is given back. */
static double gecko_once (const struct job *job) {
  struct grammar *g = prepare (job);
  double start = now_ms ();
  struct gp_tree_node *root = parse (g, read_token);
  if (job->no_arena) gp_free_tree (g, root);
  gp_fin (g);
  return now_ms () - start;
}

/* The same work as gecko_once, by a parser object. */
static double gecko_push (const struct job *job) {
  struct grammar *g = prepare (job);
  double start = now_ms ();
  struct gp_parser *parser = gp_parser_new (g, NULL);
  for (const short *token = job->tokens; *token >= 0; token++)
    if (gp_parser_push (parser, *token, (void *) token) != 0) break;
  if (gp_parser_finish (parser, NULL, NULL) != 0) die (gp_parser_error_message (parser));
  gp_parser_free (parser);
  gp_fin (g);
  return now_ms () - start;
}

static double gecko_often (const struct job *job) {
  struct grammar *g = prepare (job);
  double start = now_ms ();
  for (int i = 0; i < SMALL_PARSES; i++) {
    cursor = job->tokens;
    gp_free_tree (g, parse (g, read_token));
  }
  gp_fin (g);
  return now_ms () - start;
}

static double flex_once (const struct job *job) {
  const struct text *text = generate_json (job->text);
  double start = now_ms ();
  flex_and_bison (text->bytes, text->length);
  free_chunks ();
  return now_ms () - start;
}

/* As gecko_once, from text.  The first round also compares the tree with Bison's, off the clock. */
static double gecko_text (const struct job *job) {
  const struct text *text = generate_json (job->text);
  struct grammar *g = prepare (job);
  struct gp_tree_node *root;
  double start = now_ms ();
  if (gp_parse_text (g, text->bytes, text->length, &root, NULL, NULL) != 0) die (gp_error_message (g));
  double parsing = now_ms () - start;
  if (job->rounds == 0) compare_trees (root, flex_and_bison (text->bytes, text->length)), free_chunks ();
  start = now_ms ();
  gp_fin (g);
  return parsing + now_ms () - start;
}

static bool count_node (struct gp_tree_node *node GP_UNUSED, struct gp_tree_node *parent GP_UNUSED, void *count) {
  ++*(size_t *) count;
  return true;
}

enum phase { PARSE, TRAVERSE, FREE, DONE };

/* Parses, traverses and frees a tree, and returns the time of one of the three. */
static double gecko_phase (const struct job *job, enum phase phase) {
  struct grammar *g = prepare (job);
  double start[DONE + 1];
  size_t nodes = 0;
  start[PARSE] = now_ms ();
  struct gp_tree_node *root = parse (g, read_token);
  start[TRAVERSE] = now_ms ();
  gp_traverse_tree (g, root, count_node, NULL, &nodes);
  start[FREE] = now_ms ();
  gp_free_tree (g, root);
  start[DONE] = now_ms ();
  gp_fin (g);
  if (nodes < 1000000) die ("the tree has under a million nodes");
  return start[phase + 1] - start[phase];
}

static double gecko_parse (const struct job *job) { return gecko_phase (job, PARSE); }
static double gecko_traverse (const struct job *job) { return gecko_phase (job, TRAVERSE); }
static double gecko_free (const struct job *job) { return gecko_phase (job, FREE); }

/* Runs the job unless it has had its turn in this round.  A slow job stops after three rounds. */
static void take_turn (struct job *job, int round) {
  if (job->rounds > round || (job->rounds >= 3 && job->total > SLOW_ROW_MS)) return;
  double ms = job->run (job);
  if (job->rounds++ == 0 || ms < job->best) job->best = ms;
  job->total += ms;
}

static const char *with_lr1 (const char *description) {
  static const char directive[] = "%tables lr1 ;\n";
  char *text = malloc (sizeof directive + strlen (description));
  if (text == NULL) die ("no memory");
  return strcat (strcpy (text, directive), description);
}

static const char *maker (const struct job *job) {
  return job->run == flex_once ? "Flex and Bison" : job->bison != NULL ? "Bison" : "Gecko's parse";
}

#define BISON(how, parser, input) (&(struct job){.run = how, .bison = parser, .tokens = input})
#define GECKO(how, text, input) (&(struct job){.run = how, .description = text, .tokens = input})
#define NO_ARENA(how, text, input) (&(struct job){.run = how, .description = text, .tokens = input, .no_arena = true})
#define REPAIRING(how, text, input) \
  (&(struct job){.run = how, .description = text, .tokens = input, .recovery = GP_RECOVERY_REPAIR})
#define GUARDED(how, text, input) \
  (&(struct job){.run = how, .description = text, .tokens = input, .guard = ask_symbol_table})
#define MERGING(how, text, input) (&(struct job){.run = how, .description = text, .tokens = input, .merge = keep_both})
#define TEXT(how, input) (&(struct job){.run = how, .description = read_file ("json.tree"), .text = input})

int main (int argc GP_UNUSED, char **argv) {
#ifdef __GLIBC__
  /* Keep freed pages in the process, so that the kernel's page faults do not drown the parsers. */
  mallopt (M_MMAP_MAX, 0), mallopt (M_TRIM_THRESHOLD, 1 << 30);
#endif
  /* The pattern has 12 tokens and makes 10 nodes.  Each count stops just before its last operator. */
  const char *pattern = "a+a*(a+a)*a+", *expression = read_file ("expression.tree");
  resolved = c_tokens (true);
  plain = c_tokens (false);
  const short *small_file = middle_declarations (plain, FIRST_PARSE_TOKENS);
  const short *two_million = repeated_tokens (pattern, 2000003), *million_nodes = repeated_tokens (pattern, 1200011);
  const short *five = repeated_tokens ("a+a*a", 5), *sum = repeated_tokens ("a+", 401);

  struct job *bare = BISON (bison_once, c11_resolved_bare_parse, resolved);
  struct job *tree = BISON (bison_once, c11_resolved_tree_parse, resolved);
  struct job *loose_bare = BISON (bison_once, c11_loose_resolved_bare_parse, resolved);
  struct job *loose_tree = BISON (bison_once, c11_loose_resolved_tree_parse, resolved);
  struct job *arithmetic = BISON (bison_once, expression_tree_parse, two_million);
  struct job *small = BISON (bison_often, expression_tree_parse, five);
  struct job *pull_resolved = GECKO (gecko_once, read_file ("c11.resolved-tree"), resolved);
  struct job *pull_ambiguous = GECKO (gecko_once, read_file ("c11.tree"), plain);
  struct job *pull_loose = GECKO (gecko_once, read_file ("c11-loose.tree"), plain);
  struct job *parsing = GECKO (gecko_parse, expression, million_nodes);
  struct job *parsing_no_arena = NO_ARENA (gecko_parse, expression, million_nodes);
  struct text json = {.at_least = JSON_BYTES}, long_json = {.at_least = 10 * JSON_BYTES};
  struct job *text = TEXT (gecko_text, &json), *long_text = TEXT (gecko_text, &long_json);

  struct row {
    const char *name;
    struct job *gecko, *yardstick;
  } all[] = {
    {"resolved-bare", GECKO (gecko_once, read_file ("c11.resolved-bare"), resolved), bare},
    {"resolved-tree", pull_resolved, tree},
    {"ambiguous-bare", GECKO (gecko_once, read_file ("c11.bare"), plain), bare},
    {"ambiguous-tree", pull_ambiguous, tree},
    {"guarded-tree", GUARDED (gecko_once, read_file ("c11.guarded-tree"), plain), tree},
    {"forest", MERGING (gecko_once, pull_ambiguous->description, plain), tree},
    {"loose-bare", GECKO (gecko_once, read_file ("c11-loose.bare"), plain), loose_bare},
    {"loose-tree", pull_loose, loose_tree},
    {"sum-200", GECKO (gecko_once, AMBIGUOUS_SUM, sum), bare},
    {"load", GECKO (gecko_load, read_file ("c11.tree"), NULL), bare},
    {"first-parse", GECKO (gecko_load_and_parse, pull_ambiguous->description, small_file), bare},
    {"expression", GECKO (gecko_once, expression, two_million), arithmetic},
    {"expression-no-arena", NO_ARENA (gecko_once, expression, two_million), arithmetic},
    {"small-parses", GECKO (gecko_often, expression, five), small},
    {"push-resolved", GECKO (gecko_push, pull_resolved->description, resolved), pull_resolved},
    {"push-ambiguous", GECKO (gecko_push, pull_ambiguous->description, plain), pull_ambiguous},
    {"repair-valid", REPAIRING (gecko_once, pull_ambiguous->description, plain), pull_ambiguous},
    {"lr1-resolved", GECKO (gecko_once, with_lr1 (pull_resolved->description), resolved), pull_resolved},
    {"lr1-ambiguous", GECKO (gecko_once, with_lr1 (pull_ambiguous->description), plain), pull_ambiguous},
    {"lr1-loose", GECKO (gecko_once, with_lr1 (pull_loose->description), plain), pull_loose},
    {"lr1-load", GECKO (gecko_load, with_lr1 (pull_ambiguous->description), NULL), bare},
    {"traverse", GECKO (gecko_traverse, expression, million_nodes), parsing},
    {"free", GECKO (gecko_free, expression, million_nodes), parsing},
    {"free-no-arena", NO_ARENA (gecko_free, expression, million_nodes), parsing_no_arena},
    {"json", text, TEXT (flex_once, &json)},
    {"json-10x", long_text, TEXT (flex_once, &long_json)},
    {"json-growth", long_text, text},
  }, rows[COUNT (all)];
  size_t count = 0;
  for (size_t i = 0; i < COUNT (all); i++)
    if (wanted (all[i].name, argv + 1)) rows[count++] = all[i];
  if (count == 0) die ("no row has such a name");

  for (int round = 0; round < ROUNDS; round++)
    for (size_t i = 0; i < count; i++) take_turn (rows[i].yardstick, round), take_turn (rows[i].gecko, round);

  printf ("%-20s %10s %13s %8s  %s\n", "row", "gecko ms", "yardstick ms", "ratio", "yardstick");
  for (const struct row *row = rows; row < rows + count; row++)
    printf ("%-20s %10.2f %13.2f %8.3f  %s\n", row->name, row->gecko->best, row->yardstick->best,
            row->gecko->best / row->yardstick->best, maker (row->yardstick));
  return 0;
}
