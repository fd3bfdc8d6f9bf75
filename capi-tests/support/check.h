/* What every test program shares: checks, parsing a string, and a tree or stderr as text.
   It compiles as C and as C++.  A failed check ends the program. */
#ifndef CHECK_H
#define CHECK_H

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "gecko_ext.h"

typedef struct gp_tree_node node_t;

#define COUNT(array) (sizeof (array) / sizeof *(array))

/* Checks.  They report on stdout, since some tests capture stderr. */

#define CHECK(condition) ((condition) ? (void) 0 : fail (__FILE__, __LINE__, "%s is false", #condition))
#define CHECK_INT(got, wanted) check_range (__FILE__, __LINE__, #got, (long) (got), (long) (wanted), true)
#define CHECK_AT_MOST(got, limit) check_range (__FILE__, __LINE__, #got, (long) (got), (long) (limit), false)
#define CHECK_STR(got, wanted) check_str (__FILE__, __LINE__, #got, got, wanted)
#define CHECK_ERROR(g, call, code, message) \
  (CHECK_INT (call, code), CHECK_INT (gp_error_code (g), code), CHECK_STR (gp_error_message (g), message))

/* Says which round of a loop is running, for the report of a failure. */
static __thread char round_name[200];
#define NAME_ROUND(...) snprintf (round_name, sizeof round_name, __VA_ARGS__)

__attribute__ ((noreturn, format (printf, 3, 4))) static inline void fail (const char *file, int line,
                                                                           const char *format, ...) {
  va_list arguments;
  printf ("%s:%d: ", file, line);
  va_start (arguments, format);
  vprintf (format, arguments);
  va_end (arguments);
  printf ("\n%s%s\n", *round_name ? "last round begun: " : "", round_name);
  fflush (stdout);
  _exit (1);
}

static inline void check_range (const char *file, int line, const char *what, long got, long limit, bool exact) {
  if (exact ? got != limit : got > limit)
    fail (file, line, "%s is %ld, wanted %s%ld", what, got, exact ? "" : "at most ", limit);
}

static inline void check_str (const char *file, int line, const char *what, const char *got, const char *wanted) {
  if (got == NULL || strcmp (got, wanted) != 0)
    fail (file, line, "%s is \"%s\", wanted \"%s\"", what, got ? got : "(NULL)", wanted);
}

static inline bool is_set (const char *variable) {
  const char *setting = getenv (variable);
  return setting != NULL && strcmp (setting, "1") == 0;
}

static inline bool under_valgrind (void) { return is_set ("GECKO_VALGRIND"); }

/* Text, in fixed buffers so that tests which count heap blocks see only the library's. */

typedef struct {
  char bytes[16384];
  size_t length;
} text_t;

__attribute__ ((format (printf, 2, 3))) static inline void append (text_t *text, const char *format, ...) {
  va_list arguments;
  va_start (arguments, format);
  text->length += (size_t) vsnprintf (text->bytes + text->length, sizeof text->bytes - text->length, format, arguments);
  va_end (arguments);
  CHECK (text->length < sizeof text->bytes);
}

/* Returns the text, valid until the next append, and starts it afresh. */
static inline const char *take (text_t *text) {
  text->bytes[text->length] = '\0';
  text->length = 0;
  return text->bytes;
}

/* Callbacks note their calls here. */
static __thread text_t calls GP_UNUSED;

/* Grammars and input. */

#define SUM "E : 'a' # 0 | E '+' 'a' # add (0 2) ;"
#define AMBIGUOUS_SUM "E : 'a' # 0 | E '+' E # add (0 2) ;"

/* A new handle with this grammar, which reports syntax errors nowhere. */
static inline struct grammar *load (const char *description) {
  struct grammar *g = gp_create_grammar ();
  CHECK (g != NULL);
  gp_parse_grammar (g, true, description);
  CHECK_STR (gp_error_message (g), "");
  gp_set_syntax_error (g, NULL);
  return g;
}

static __thread struct {
  const char *text;
  size_t length, repeats, reads;
  int ambiguity; /* of the last parse */
} input;

/* Makes `repeats` copies of `text` the input. */
static inline void set_input (const char *text, size_t repeats) {
  input.text = text, input.length = strlen (text), input.repeats = repeats, input.reads = 0;
}

/* Each byte is a token whose attribute is its position, from 1.  Reading past the end fails the test. */
static inline int read_char (void **attr) {
  size_t at = input.reads++, end = input.length * input.repeats;
  CHECK_AT_MOST (at, end);
  *attr = (void *) (at + 1);
  return at < end ? (unsigned char) input.text[at % input.length] : -1;
}

static inline int try_parse (struct grammar *g, const char *text, node_t **root) {
  set_input (text, 1);
  return gp_parse (g, read_char, root, &input.ambiguity, NULL);
}

static inline node_t *parse_repeated (struct grammar *g, const char *text, size_t repeats) {
  node_t *root;
  set_input (text, repeats);
  CHECK_INT (gp_parse (g, read_char, &root, &input.ambiguity, NULL), 0);
  CHECK (root != NULL);
  return root;
}

static inline node_t *parse (struct grammar *g, const char *text) { return parse_repeated (g, text, 1); }

/* Trees. */

/* A child of a node of any type, or NULL just past the last one. */
static inline node_t *child (const node_t *node, int index) {
  if (node->type == GP_ANODE) {
    CHECK (index <= node->val.anode.children_num && node->val.anode.children[node->val.anode.children_num] == NULL);
    return node->val.anode.children[index];
  }
  if (index >= 2 || node->type == GP_NIL || node->type == GP_TERM) return NULL;
  if (node->type == GP_ALT) return index == 0 ? node->val.alt.first : node->val.alt.second;
  return index == 0 ? node->val.opt.first : node->val.opt.second;
}

/* Contexts count on from one parse to the next, so a shape numbers them afresh, in the order in which it meets them. */
static __thread struct {
  size_t seen[1024], count;
} contexts;

static inline size_t rank_of (size_t context) {
  size_t at = 0;
  while (at < contexts.count && contexts.seen[at] != context) at++;
  CHECK (at < COUNT (contexts.seen));
  if (at == contexts.count) contexts.seen[contexts.count++] = context;
  return at + 1;
}

static inline void append_shape (text_t *text, const node_t *node) {
  switch (node->type) {
  case GP_NIL: append (text, "-"); return;
  case GP_TERM: append (text, "%c%zu", node->val.term.code, (size_t) node->val.term.attr); return;
  case GP_ANODE: append (text, "%s(", node->val.anode.name); break;
  case GP_ALT: append (text, "ALT("); break;
  case GP_OPT: append (text, "OPT%zu(", rank_of (node->val.opt.context_num)); break;
  }
  for (int i = 0; child (node, i) != NULL; i++) {
    if (i > 0) append (text, " ");
    append_shape (text, child (node, i));
  }
  append (text, ")");
}

/* A small tree as "add(a1 -)": a terminal is its character and attribute.  Valid until the next call. */
static inline const char *shape (const node_t *root) {
  static __thread text_t text;
  contexts.count = 0;
  append_shape (&text, root);
  return take (&text);
}

/* A merge function that keeps both trees. */
static inline void *keep_both (struct grammar *g, node_t *first, node_t *second, size_t context) {
  return context == 0 ? gp_get_alt_node (g, first, second) : gp_get_opt_node (g, first, second, context);
}

/* A merge function that keeps the tree which the default drops. */
static inline void *keep_second (struct grammar *g GP_UNUSED, node_t *first GP_UNUSED, node_t *second,
                                 size_t context GP_UNUSED) {
  return second;
}

/* Output. */

static struct {
  FILE *file;
  int saved;
  char bytes[1 << 18];
} captured;

static inline void capture_stderr (void) {
  fflush (stderr);
  captured.file = tmpfile (), captured.saved = dup (STDERR_FILENO);
  CHECK (captured.file != NULL && dup2 (fileno (captured.file), STDERR_FILENO) >= 0);
}

/* Ends the capture and returns what was written, valid until the next one ends. */
static inline const char *captured_stderr (void) {
  fflush (stderr);
  CHECK (dup2 (captured.saved, STDERR_FILENO) >= 0 && close (captured.saved) == 0);
  rewind (captured.file);
  size_t length = fread (captured.bytes, 1, sizeof captured.bytes, captured.file);
  CHECK (length < sizeof captured.bytes && fclose (captured.file) == 0);
  captured.bytes[length] = '\0';
  return captured.bytes;
}

static inline const char *printed (struct grammar *g, node_t *root) {
  capture_stderr ();
  gp_print_translation (g, stderr, root);
  return captured_stderr ();
}

#endif
