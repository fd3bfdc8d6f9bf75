/* A parse that outgrows a cap on the address space gives GP_NO_MEMORY in each tier, and leaves a handle that works. */
#include <sys/resource.h>

#include "support/check.h"

enum { CAP = 96 << 20 }; /* bytes, and also how often the input is repeated */

#define TWO_DEEP_STACKS "S : A L 'p' | B L 'q' # 2 ; A : ; B : ; L : 'x' | 'x' L ;"
#define TWO_GROWING_TREES \
  "S : A 'p' # 0 | B 'q' # 1 ; A : 'x' | A 'x' # a (0 1) ; B : 'x' | B 'x' # b (0 1) ;"

static void outgrow (const char *description, size_t stack_limit) {
  NAME_ROUND ("%s, stack limit %zu", description, stack_limit);
  struct grammar *g = load (description);
  gp_set_stack_limit (g, stack_limit);
  struct rlimit before;
  CHECK (getrlimit (RLIMIT_AS, &before) == 0 && setrlimit (RLIMIT_AS, &(struct rlimit){CAP, before.rlim_max}) == 0);
  node_t *root;
  set_input ("x", CAP);
  CHECK_INT (gp_parse (g, read_char, &root, &input.ambiguity, NULL), GP_NO_MEMORY);
  CHECK (root == NULL && strstr (gp_error_message (g), "no memory") != NULL && input.reads > 100000);
  CHECK (setrlimit (RLIMIT_AS, &before) == 0);
  CHECK_STR (shape (parse (g, "xxq")), "q3");
  gp_fin (g);
}

int main (void) {
#ifndef __linux__
  return 0; /* other systems need not enforce the cap */
#endif
  if (under_valgrind ()) return 0; /* which shares the address space */
  outgrow ("S : L 'q' # 1 ; L : 'x' | 'x' L ;", GP_DEFAULT_STACK_LIMIT);
  outgrow ("S : L 'p' # 0 | L 'q' # 1 ; L : 'x' | L 'x' # l (0 1) ;", GP_DEFAULT_STACK_LIMIT);
  outgrow (TWO_DEEP_STACKS, GP_DEFAULT_STACK_LIMIT);
  outgrow (TWO_GROWING_TREES, GP_DEFAULT_STACK_LIMIT);
  outgrow (TWO_DEEP_STACKS, 1);
  outgrow (TWO_GROWING_TREES, 1);
}
