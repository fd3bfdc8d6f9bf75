/* What the benchmarks share: their inputs, ways to measure, and calls to Gecko that exit when they fail. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <stdlib.h>
#include <string.h>

#include "gecko_ext.h"

#define COUNT(array) (sizeof (array) / sizeof *(array))

/* A sum with this grammar has a tree for every way to bracket it. */
#define AMBIGUOUS_SUM "E : E '+' E # plus (0 2) | 'a' # 0 ;"

enum { IDENT = 256, TYPE_NAME = 257 }; /* the first two terminals of the C grammars */

_Noreturn void die (const char *message);
void *allocate (size_t size);
double now_ms (void);
char *read_file (const char *path);

/* Whether a row's name starts with one of the arguments, or there are none. */
bool wanted (const char *name, char **prefixes);

/* The same numbers on every run. */
extern uint64_t random_seed;
unsigned random_below (unsigned bound);

/* Arrays of token codes, which end with -1. */
short *c_tokens_in (const char *path, bool typedefs_resolved);
short *c_tokens (bool typedefs_resolved); /* those of SQLite */
short *repeated_tokens (const char *pattern, size_t count); /* the first `count` of the pattern repeated */

/* Gives the tokens at `cursor`, each with its address as the attribute. */
extern const short *cursor;
int read_token (void **attr);

struct grammar *load (const char *description);
struct gp_tree_node *parse (struct grammar *g, int (*reader) (void **attr));

#define MB 1048576.0

struct cost {
  double ms;
  double peak, added;  /* resident bytes: the most in the process, and the part of that which the work added */
  double held, needed; /* bytes of a tree, if counted: from parse_alloc, and in its nodes and child arrays */
};

struct cost cost_so_far (void);
struct cost cost_since (struct cost start);

/* The quickest of several runs.  Each is a process, so that it has its own peak and pays for its own page faults. */
struct cost measure (struct cost (*run) (const void *job), const void *job, int rounds);

/* A table of costs at two sizes, one `factor` times the other. */
void print_growth_heading (const char *title, int factor);
void print_growth (const char *name, struct cost small, struct cost large);

#endif
