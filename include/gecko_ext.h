/* Gecko beyond the classic interface.  Nothing here changes a program that does not call it.

   `make headers` generates include/gecko_ext.h from the Rust sources and from the outline src/capi/gecko_ext.h.in. */

#ifndef GP_GECKO_EXT_H
#define GP_GECKO_EXT_H

#include "gecko.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ==== The stack limit ================================================================================================

   Below the limit, results are exactly the classic ones.  Above it they are right, deterministic, and found in
   polynomial time, but the tree that is chosen and the numbers of nodes may differ, and every merge has context 0. */

/** The stack limit of a new handle. */
#define GP_DEFAULT_STACK_LIMIT 1024

/**
 * Sets how many stacks the parser keeps in a list before it moves to a graph, and returns the old limit. It also moves
 * after 64 times as many forks on one token. With 1 or 0 it uses the graph at every fork.
 */
size_t gp_set_stack_limit(struct grammar *g, size_t stacks);

#ifdef __cplusplus
}
#endif

#endif
