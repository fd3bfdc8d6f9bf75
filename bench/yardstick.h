/* The actions of the parsers that Bison generates: they build the same nodes as Gecko, from a bump allocator. */
#include "support.h"

enum { CHUNK = 1 << 20 };

extern struct gp_tree_node nil;
extern char *chunk, *bump; /* each chunk starts with a pointer to the one before */
extern size_t node_count;

static inline struct gp_tree_node *new_node (enum gp_tree_node_type type, size_t extra) {
  size_t size = sizeof (struct gp_tree_node) + extra;
  if (chunk == NULL || bump + size > chunk + CHUNK) {
    char *fresh = allocate (CHUNK);
    *(char **) fresh = chunk, chunk = fresh, bump = fresh + sizeof (char *);
  }
  struct gp_tree_node *node = (void *) bump;
  bump += size, node->type = type, node->aux = -1, node->num = ++node_count;
  return node;
}

static inline void *leaf (int code, void *attr) {
  struct gp_tree_node *node = new_node (GP_TERM, 0);
  node->val.term = (struct gp_term){code, attr};
  return node;
}

static inline void *branch (const char *name, int count, void **children) {
  size_t bytes = (count + 1) * sizeof *children;
  struct gp_tree_node *node = new_node (GP_ANODE, bytes);
  node->val.anode = (struct gp_anode){count, name, memcpy (node + 1, children, bytes)};
  return node;
}
