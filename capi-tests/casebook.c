/* Prints a casebook again, with the results that the library gives.  tests/casebook/README.md has the format. */
#include "support/check.h"

static char *header;
static text_t description;
static int *tokens;
static size_t token_count, tokens_read;

/* By gp_parse; by a parser object; or by one that is asked what it expects before each token. */
static enum { PULL, PUSH, PEEK } mode;
static const char *const modes[] = {"pull", "push", "peek"};

static const char *option (const char *name) {
  char key[32];
  snprintf (key, sizeof key, " %s=", name);
  const char *found = strstr (header, key);
  return found ? found + strlen (key) : NULL;
}

static bool option_is (const char *name, const char *value) {
  const char *found = option (name);
  return found && strncmp (found, value, strlen (value)) == 0;
}

static int read_token (void **attr) {
  size_t at = tokens_read++;
  CHECK_AT_MOST (at, token_count);
  *attr = (void *) (at + 1);
  return at < token_count ? tokens[at] : -1;
}

/* A book has the attribute that the reader gives to the end of input.  A parser object has NULL there. */
static size_t position (const char *token, void *attr) {
  if (mode == PULL || strcmp (token, "$eof") != 0) return (size_t) attr;
  CHECK (attr == NULL);
  return token_count + 1;
}

static void log_error (const char *nonterminal, bool after, const char *token, void *attr, const char *stop,
                       void *stop_attr) {
  printf ("error %s %s at %s %zu stop %s %zu\n", after ? "after" : "in", nonterminal, token, position (token, attr),
          stop, position (stop, stop_attr));
}

static bool log_guard (int number, void *arg GP_UNUSED) {
  bool allowed = tokens_read % ((size_t) number + 1) != 0;
  printf ("guard %d read %zu %s\n", number, tokens_read, allowed ? "yes" : "no");
  return allowed;
}

/* The last context of this handle, and the last before this parse. */
static size_t last_context, earlier_contexts;

static void *log_merge (struct grammar *g, node_t *first, node_t *second, size_t context) {
  if (context != 0) last_context = context, context -= earlier_contexts;
  printf ("merge %zu %zu context %zu\n", first->num, second->num, context);
  return (option_is ("merge", "second") ? keep_second : keep_both) (g, first, second, context);
}

static const node_t *shown[4096];
static size_t shown_count;

static bool shown_before (const node_t *node) {
  for (size_t i = 0; i < shown_count; i++)
    if (shown[i] == node) return true;
  CHECK (shown_count < COUNT (shown));
  shown[shown_count++] = node;
  return false;
}

static void show (const node_t *node) {
  if (node->type == GP_NIL) {
    printf (" -");
  } else if (shown_before (node)) {
    printf (" ^%zu", node->num);
  } else if (node->type == GP_TERM) {
    printf (" %d@%zu#%zu", node->val.term.code, (size_t) node->val.term.attr, node->num);
  } else {
    printf (" %s", node->type == GP_ANODE ? node->val.anode.name : node->type == GP_ALT ? "ALT" : "OPT");
    if (node->type == GP_OPT) printf ("%zu", node->val.opt.context_num);
    if (node->aux != -1) printf ("=%d", node->aux);
    printf ("#%zu(", node->num);
    for (int i = 0; child (node, i) != NULL; i++) show (child (node, i));
    printf (" )");
  }
}

static int push_tokens (struct gp_parser *parser, node_t **root, int *ambiguity) {
  for (void *attr;;) {
    if (mode == PEEK) gp_parser_expected (parser, NULL, 0);
    int code = read_token (&attr);
    if (code < 0 || gp_parser_push (parser, code, attr) != 0) return gp_parser_finish (parser, root, ambiguity);
  }
}

static void parse_tokens (struct grammar *g) {
  gp_set_syntax_error (g, log_error);
  gp_set_rule_guard (g, log_guard);
  if (option ("match")) gp_set_recovery_match (g, atoi (option ("match")));
  if (option_is ("recovery", "repair")) gp_set_recovery_mode (g, GP_RECOVERY_REPAIR);
  if (option ("stacks")) gp_set_stack_limit (g, (size_t) atoi (option ("stacks")));
  if (option ("merge")) gp_set_node_merge_func (g, log_merge);
  gp_set_parse_arena (g, !option_is ("arena", "0"));
  earlier_contexts = mode == PULL ? last_context : 0;
  node_t *root;
  struct gp_parser *parser = mode == PULL ? NULL : gp_parser_new (g, NULL);
  int ambiguity;
  int code = mode == PULL ? gp_parse (g, read_token, &root, &ambiguity, NULL) : push_tokens (parser, &root, &ambiguity);
  if (code != 0) {
    printf ("failed %d %s\n", code, mode == PULL ? gp_error_message (g) : gp_parser_error_message (parser));
  } else {
    printf ("ok ambiguity %d\ntree", ambiguity);
    shown_count = 0;
    show (root);
    printf ("\n");
  }
  if (mode == PULL) gp_free_tree (g, root);
  gp_parser_free (parser);
}

static void split_tokens (char *line) {
  tokens = realloc (tokens, (strlen (line) / 2 + 1) * sizeof *tokens);
  token_count = tokens_read = 0;
  for (char *word = strtok (line, " \n"); word; word = strtok (NULL, " \n"))
    tokens[token_count++] = word[1] == '\0' ? (unsigned char) word[0] : atoi (word);
}

/* The inputs of a case share one handle, so each also shows that the ones before left nothing behind.  Only contexts
   count on, and a book has each parse's from 1. */
int main (int argc, char **argv) {
  while (argc == 3 && mode < COUNT (modes) && strcmp (argv[1], modes[mode]) != 0) mode++;
  FILE *book = argc == 3 && mode < COUNT (modes) ? fopen (argv[2], "r") : NULL;
  if (book == NULL) return fputs ("usage: casebook pull|push|peek BOOK\n", stderr), 2;
  struct grammar *g = NULL;
  int refusal = 0;
  char *line = NULL;
  for (size_t room = 0; getline (&line, &room, book) > 0;) {
    if (strncmp (line, "===", 3) == 0) {
      fputs (line, stdout);
      gp_fin (g), free (header);
      g = NULL, header = strdup (line), description.length = 0;
    } else if (header != NULL && strncmp (line, "---", 3) == 0) {
      fputs (line, stdout);
      split_tokens (line + 3);
      if (g == NULL) {
        g = gp_create_grammar (), last_context = 0;
        refusal = gp_parse_grammar (g, !option_is ("strict", "0"), take (&description));
      }
      if (refusal != 0) printf ("refused %d %s\n", refusal, gp_error_message (g));
      else parse_tokens (g);
    } else if (g == NULL) {
      fputs (line, stdout);
      append (&description, "%s", line);
    }
  }
  gp_fin (g), free (line), free (header), free (tokens);
  return fclose (book) != 0;
}
