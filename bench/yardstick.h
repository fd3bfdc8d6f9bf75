/* The actions of the parsers that Bison generates: they build the same nodes as Gecko, from a bump allocator. */
#include "support.h"

enum { CHUNK = 1 << 20 };

extern struct gp_tree_node nil;
extern char *chunk, *bump; /* each chunk starts with a pointer to the one before */
extern size_t node_count;

static inline void *take (size_t size) {
  if (chunk == NULL || bump + size > chunk + CHUNK) {
    char *fresh = allocate (size < CHUNK / 2 ? CHUNK : CHUNK + size);
    *(char **) fresh = chunk, chunk = fresh, bump = fresh + sizeof (char *);
  }
  return (bump += size) - size;
}

static inline struct gp_tree_node *new_node (enum gp_tree_node_type type, size_t extra) {
  struct gp_tree_node *node = take (sizeof *node + extra);
  node->type = type, node->aux = -1, node->num = ++node_count;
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
