/* Feeds a string to a parser object as `parse` does to a handle, and shows lists of tokens as text. */
#ifndef PUSHING_H
#define PUSHING_H

#include "check.h"

#define CHECK_PARSER_ERROR(parser, call, code, message) \
  (CHECK_INT (call, code), CHECK_STR (gp_parser_error_message (parser), message))

/* Pushes each byte, with its position from 1 as the attribute.  Returns the first error code, or 0. */
static inline int push_text (struct gp_parser *parser, const char *text) {
  int code = 0;
  for (size_t at = 0; code == 0 && text[at] != '\0'; at++) code = gp_parser_push (parser, text[at], (void *) (at + 1));
  return code;
}

/* A whole parse, from a reset on. */
static inline int try_push (struct gp_parser *parser, const char *text, node_t **root) {
  gp_parser_reset (parser);
  int first = push_text (parser, text), code = gp_parser_finish (parser, root, &input.ambiguity);
  if (first != 0) CHECK_INT (code, first);
  return code;
}

static inline node_t *pushed (struct gp_parser *parser, const char *text) {
  node_t *root;
  CHECK_INT (try_push (parser, text, &root), 0);
  CHECK (root != NULL);
  return root;
}

/* Codes as their characters, with $ for the end of input.  Valid until the next call. */
static inline const char *characters (const int *codes, size_t count) {
  static __thread text_t text;
  for (size_t i = 0; i < count; i++) append (&text, "%c", codes[i] == -1 ? '$' : codes[i]);
  return take (&text);
}

static inline const char *expected (struct gp_parser *parser) {
  int codes[16];
  return characters (codes, gp_parser_expected (parser, codes, COUNT (codes)));
}

/* A parser that is the only owner of its grammar. */
static inline struct gp_parser *parser_for (const char *description) {
  struct grammar *g = load (description);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  CHECK (parser != NULL);
  gp_fin (g);
  return parser;
}

#endif
