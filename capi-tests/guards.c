/* A guard is asked once, whichever tiers come to it, and may leave from any of them. */
#include <setjmp.h>

#include "support/check.h"

static jmp_buf way_out;

static bool leave (int guard GP_UNUSED, void *arg GP_UNUSED) { longjmp (way_out, 1); }

static bool note (int guard, void *arg GP_UNUSED) {
  append (&calls, "%d", guard);
  return true;
}

/* The list asks, and then finds the fork too much for it. */
static void the_graph_takes_over_the_answers_in_recovery (size_t stack_limit, enum gp_recovery_mode mode,
                                                          const char *text) {
  NAME_ROUND ("%s, mode %d, limit %zu", text, mode, stack_limit);
  struct grammar *g = load ("S : B 'x' | C 'x' | 'y' ; B : A ; C : A ; A : 'a' ? 1 ;");
  gp_set_rule_guard (g, note);
  gp_set_stack_limit (g, stack_limit);
  gp_set_recovery_mode (g, mode);
  parse (g, text);
  CHECK_STR (take (&calls), "1");
  gp_fin (g);
}

/* The guard leaves when the graph has already been down to the bottom of the stack. */
static void a_guard_leaves_the_graph (void) {
  struct grammar *g = load ("S : B 'x' # s (0) | 'a' 'x' 'y' ; B : A # 0 ? 1 ; A : 'a' # 0 ;");
  gp_set_stack_limit (g, 1);
  gp_set_rule_guard (g, leave);
  if (setjmp (way_out) == 0) parse (g, "ax"), CHECK (false);
  gp_set_rule_guard (g, note);
  CHECK_STR (shape (parse (g, "ax")), "s(a1)");
  CHECK_STR (take (&calls), "1");
  gp_fin (g);
}

int main (void) {
  alarm (60);
  for (size_t limit = 1; limit <= 2; limit++) {
    the_graph_takes_over_the_answers_in_recovery (limit, GP_RECOVERY_SKIP, "ax");
    the_graph_takes_over_the_answers_in_recovery (limit, GP_RECOVERY_SKIP, "xax");
    the_graph_takes_over_the_answers_in_recovery (limit, GP_RECOVERY_REPAIR, "a");
  }
  a_guard_leaves_the_graph ();
}
