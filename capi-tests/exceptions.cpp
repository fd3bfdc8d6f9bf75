/* A C++ exception passes out of any callback, leaves a handle that works, and leaks nothing. */
#include "support/escapes.h"
#include "support/heap.h"

struct Escape {};

static void escape () { throw Escape (); }

static bool escapes_from (void (*work) (grammar *), grammar *g) {
  try {
    work (g);
  } catch (const Escape &) {
    return true;
  }
  return false;
}

int main () { leave_every_callback (); }
