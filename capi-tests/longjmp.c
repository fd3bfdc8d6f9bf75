/* A longjmp out of any callback leaves a handle that works, and leaks nothing. */
#include <setjmp.h>

#include "support/escapes.h"
#include "support/heap.h"

static jmp_buf way_out;

static void escape (void) { longjmp (way_out, 1); }

static bool escapes_from (void (*work) (struct grammar *), struct grammar *g) {
  if (setjmp (way_out) != 0) return true;
  work (g);
  return false;
}

int main (void) { leave_every_callback (); }
