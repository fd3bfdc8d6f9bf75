/* A parse_alloc and a parse_free that know every live block, and fail the test on any other pointer. */
#ifndef BLOCKS_H
#define BLOCKS_H

#include "check.h"

static struct {
  char *start;
  size_t size;
} blocks[4096];
static size_t live, requests, refused_request;

static inline void *counting_alloc (size_t size) {
  if (++requests == refused_request) return NULL;
  CHECK (live < COUNT (blocks));
  blocks[live].size = size;
  return blocks[live++].start = memset (malloc (size), 0xa5, size);
}

static inline size_t block_of (const void *pointer) {
  for (size_t i = 0; i < live; i++)
    if ((size_t) pointer - (size_t) blocks[i].start < blocks[i].size) return i;
  fail (__FILE__, __LINE__, "%p is in no live block of parse_alloc", pointer);
}

static inline void counting_free (void *start) {
  size_t i = block_of (start);
  CHECK (blocks[i].start == start);
  free (memset (start, 0x5a, blocks[i].size));
  blocks[i] = blocks[--live];
}

static inline void count_blocks (struct grammar *g) {
  gp_set_parse_alloc (g, counting_alloc);
  gp_set_parse_free (g, counting_free);
  requests = refused_request = 0;
}

/* Finishes the handle, after which every block must have been freed. */
static inline void finish (struct grammar *g) {
  gp_fin (g);
  CHECK_INT (live, 0);
}

#endif
