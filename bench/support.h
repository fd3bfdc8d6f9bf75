/* What the race and the memory table share: their inputs, a clock, and calls to Gecko that exit when they fail. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <stdlib.h>
#include <string.h>

#include "gecko.h"

#define COUNT(array) (sizeof (array) / sizeof *(array))

/* A sum with this grammar has a tree for every way to bracket it. */
#define AMBIGUOUS_SUM "E : E '+' E # plus (0 2) | 'a' # 0 ;"

_Noreturn void die (const char *message);
void *allocate (size_t size);
double now_ms (void);
char *read_file (const char *path);

/* Arrays of token codes, which end with -1. */
short *c_tokens (bool typedefs_resolved);
short *repeated_tokens (const char *pattern, size_t count); /* the first `count` of the pattern repeated */

/* Gives the tokens at `cursor`, each with its address as the attribute. */
extern const short *cursor;
int read_token (void **attr);

struct grammar *load (const char *description);
struct gp_tree_node *parse (struct grammar *g, int (*reader) (void **attr));

#endif
