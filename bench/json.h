/* The race from text to tree: its JSON, the parser that Flex and Bison make for it, and a check of the trees. */
#ifndef JSON_H
#define JSON_H

#include "support.h"

struct text {
  size_t at_least, length;
  char *bytes; /* followed by two NULs, as Flex wants */
};

/* Fills the text with at least that many bytes of JSON, unless it has them already.  They are the same on every run. */
const struct text *generate_json (struct text *text);

struct range {
  uint32_t from, to;
};

/* Where Bison's nodes have their range: in the last word of a leaf, and behind any other node. */
static inline char *range_place (struct gp_tree_node *node) {
  return (char *) (node + 1) - (node->type == GP_TERM ? sizeof (struct range) : 0);
}

struct gp_tree_node *flex_and_bison (char *text, size_t length);

/* Exits unless the trees have the same nodes, with the same ranges. */
void compare_trees (struct gp_tree_node *gecko, struct gp_tree_node *bison);

#endif
