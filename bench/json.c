/* Generates the JSON of the race, and compares the trees made from it. */
#include "json.h"

static const char *const WORDS[] = {
  "the",   "a",       "of",     "to",      "and",      "in",     "is",       "that",     "parser",     "release",
  "build", "fails",   "when",   "empty",   "input",    "memory", "thread",   "version",  "since",      "update",
  "works", "request", "server", "timeout", "expected", "config", "handling", "document", "regression", "performance",
  "café",  "Größe",   "日本語", "🦎",      "\\n",      "\\\"x\\\"", "\\u00e9", "C:\\\\tmp",
};
enum { PLAIN_WORDS = 30 };

static FILE *out;
static bool indented, first;
static int depth;

static void new_line (void) {
  if (indented) fprintf (out, "\n%*s", 2 * depth, "");
}

/* Begins a member, or with NULL an item of an array. */
static void item (const char *key) {
  fputs (first ? "" : ",", out), first = false;
  new_line ();
  if (key != NULL) fprintf (out, "\"%s\":%s", key, indented ? " " : "");
}

static void begin (const char *key, char bracket) { item (key), fputc (bracket, out), depth++, first = true; }

static void end (char bracket) {
  depth--;
  if (!first) new_line ();
  fputc (bracket, out), first = false;
}

static void plain (const char *key, const char *value) { item (key), fputs (value, out); }

static void number (const char *key, const char *format, unsigned bound) {
  item (key), fprintf (out, format, random_below (bound));
}

static void prose (const char *key, unsigned most_words) {
  plain (key, "\"");
  for (unsigned left = 1 + random_below (most_words); left-- > 0;)
    fprintf (out, "%s%s", WORDS[random_below (random_below (8) ? PLAIN_WORDS : COUNT (WORDS))], left ? " " : "\"");
}

static void user (const char *key) {
  begin (key, '{');
  number ("id", "%u", 10000000), prose ("login", 1);
  number ("avatar_url", "\"https://example.com/avatars/%08x.png\"", 1 << 30);
  plain ("site_admin", random_below (20) ? "false" : "true");
  end ('}');
}

static void record (void) {
  begin (NULL, '{');
  number ("id", "%u", 1000000000), prose ("title", 10), user ("user");
  plain ("state", random_below (3) ? "\"closed\"" : "\"open\"");
  number ("created_at", "\"2024-03-17T09:%02u:00Z\"", 60);
  random_below (3) ? plain ("assignee", "null") : user ("assignee");
  begin ("labels", '[');
  for (unsigned left = random_below (4); left > 0; left--) prose (NULL, 2);
  end (']');
  if (random_below (2))
    begin ("location", '['), number (NULL, "-122.%06u", 1000000), number (NULL, "37.%06u", 1000000), end (']');
  begin ("history", '[');
  for (unsigned left = random_below (12); left > 0; left--) number (NULL, "%u", 500);
  end (']');
  number ("score", "1.%ue-3", 10000), prose ("body", 40);
  end ('}');
}

const struct text *generate_json (struct text *text) {
  if (text->bytes != NULL) return text;
  if ((out = open_memstream (&text->bytes, &text->length)) == NULL) die ("no memory");
  random_seed = 1, first = true, indented = false;
  for (begin (NULL, '['); (size_t) ftell (out) < text->at_least; indented = !indented) record ();
  end (']');
  if (fputc ('\0', out) < 0 || fclose (out) != 0) die ("no memory");
  text->length--;
  return text;
}

static bool same_data (const struct gp_tree_node *one, const struct gp_tree_node *other) {
  if (one->type != other->type) return false;
  if (one->type == GP_TERM)
    return one->val.term.code == other->val.term.code && one->val.term.attr == other->val.term.attr;
  const struct gp_anode *ours = &one->val.anode, *theirs = &other->val.anode;
  return strcmp (ours->name, theirs->name) == 0 && ours->children_num == theirs->children_num;
}

void compare_trees (struct gp_tree_node *gecko, struct gp_tree_node *bison) {
  size_t from, to;
  struct range range;
  memcpy (&range, range_place (bison), sizeof range);
  if (!same_data (gecko, bison) || !gp_node_range (gecko, &from, &to) || from != range.from || to != range.to)
    die ("Gecko and Bison made different trees");
  for (int i = 0; gecko->type == GP_ANODE && i < gecko->val.anode.children_num; i++)
    compare_trees (gecko->val.anode.children[i], bison->val.anode.children[i]);
}
