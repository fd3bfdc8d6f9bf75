/* Budgets and cancelling stop a parse in every tier and in recovery, and leave a parser that works. */
#include <pthread.h>
#include <sched.h>

#include "support/pushing.h"
#include "support/workout.h"

static const struct job {
  const char *name, *description;
  size_t stack_limit;
  const char *start, *middle, *end; /* the middle can be repeated */
} jobs[] = {
  {"one stack", SUM, GP_DEFAULT_STACK_LIMIT, "a", "+a", ""},
  {"short forks", "L : | L A 'x' 'b' | L B 'x' 'c' ; A : 'a' ; B : 'a' ;", GP_DEFAULT_STACK_LIMIT, "", "axbaxc", ""},
  {"the list", WORKOUT_DESCRIPTION, GP_DEFAULT_STACK_LIMIT, "", "a+a+a+a;", ""},
  {"the graph", WORKOUT_DESCRIPTION, 1, "", "a+a+a+a;", ""},
  {"hidden recursion", "S : A S 'b' | 'x' ; A : ;", GP_DEFAULT_STACK_LIMIT, "x", "b", ""},
  {"many errors", WORKOUT_DESCRIPTION, GP_DEFAULT_STACK_LIMIT, "", WORKOUT_INPUT, ""},
  {"errors in the graph", WORKOUT_DESCRIPTION, 1, "", "a+a+a++a;a;a;", ""},
  {"one long recovery", WORKOUT_DESCRIPTION, GP_DEFAULT_STACK_LIMIT, "a;", "*", "a;"},
  {"an error on a deep stack", "S : 'x' S | 'y' | '(' S ')' | 'z' S | ;", GP_DEFAULT_STACK_LIMIT, "", "xxzxzzxxxz", ")"},
};

static enum gp_recovery_mode mode;

static struct gp_parser *parser_of (const struct job *job) {
  struct grammar *g = load (job->description);
  gp_set_stack_limit (g, job->stack_limit);
  gp_set_recovery_mode (g, mode);
  struct gp_parser *parser = gp_parser_new (g, NULL);
  gp_fin (g);
  return parser;
}

/* With `peek`, it asks for the expected tokens as it goes. */
static int run (struct gp_parser *parser, const struct job *job, int repeats, uint64_t budget, bool peek) {
  gp_parser_reset (parser);
  gp_parser_set_budget (parser, budget);
  push_text (parser, job->start);
  for (int i = 0; i < repeats; i++) {
    push_text (parser, job->middle);
    if (peek) gp_parser_expected (parser, NULL, 0);
  }
  push_text (parser, job->end);
  return gp_parser_finish (parser, NULL, NULL);
}

/* The least budget with which a new parser gets through. */
static uint64_t steps_of (const struct job *job, int repeats) {
  uint64_t too_few = 0, enough = 1 << 20;
  while (enough - too_few > 1) {
    struct gp_parser *parser = parser_of (job);
    uint64_t budget = (too_few + enough) / 2;
    int code = run (parser, job, repeats, budget, false);
    if (code != 0) CHECK_PARSER_ERROR (parser, code, GP_OUT_OF_STEPS, "parse used up its budget of steps");
    *(code == 0 ? &enough : &too_few) = budget;
    gp_parser_free (parser);
  }
  return enough;
}

static void budgets_are_exact (const struct job *job) {
  enum { REPEATS = 20 };
  uint64_t steps = steps_of (job, REPEATS);
  CHECK (steps >= REPEATS * strlen (job->middle) && steps > steps_of (job, REPEATS / 2));
  struct gp_parser *parser = parser_of (job);
  CHECK_INT (run (parser, job, REPEATS, 0, false), GP_OUT_OF_STEPS);
  for (int round = 0; round < 6; round++) {
    NAME_ROUND ("%s, mode %d: %ld steps, round %d", job->name, mode, (long) steps, round);
    CHECK_INT (run (parser, job, REPEATS, steps, round >= 4), 0);
    CHECK_INT (run (parser, job, REPEATS, steps - 1, round >= 4), GP_OUT_OF_STEPS);
    CHECK_INT (run (parser, job, REPEATS, steps / (round + 2), false), GP_OUT_OF_STEPS);
    CHECK_INT (run (parser, job, 9 * round, UINT64_MAX, false), 0);
  }
  gp_parser_free (parser);
}

static _Atomic int pieces_pushed;

static void *cancel_when_running (void *parser) {
  while (pieces_pushed < 20) sched_yield ();
  gp_parser_cancel (parser);
  return NULL;
}

/* The input has no end, so only the other thread can stop the parse. */
static void another_thread_cancels (const struct job *job) {
  struct gp_parser *parser = parser_of (job);
  pthread_t thread;
  pieces_pushed = 0;
  CHECK_INT (pthread_create (&thread, NULL, cancel_when_running, parser), 0);
  int code = push_text (parser, job->start);
  for (; code == 0; sched_yield ()) code = push_text (parser, job->middle), pieces_pushed++;
  CHECK_PARSER_ERROR (parser, code, GP_CANCELLED, "parse cancelled");
  CHECK_INT (pthread_join (thread, NULL), 0);
  CHECK_INT (gp_parser_finish (parser, NULL, NULL), GP_CANCELLED);
  CHECK_INT (run (parser, job, 3, UINT64_MAX, false), 0);
  gp_parser_free (parser);
}

static void the_next_call_fails (const struct job *job) {
  static text_t text;
  append (&text, "%s%s%s%s", job->start, job->middle, job->middle, job->end);
  const char *tokens = take (&text);
  struct gp_parser *parser = parser_of (job);
  for (size_t cut = 0; cut <= strlen (tokens); cut++) {
    NAME_ROUND ("%s, mode %d: cancelled after %zu tokens", job->name, mode, cut);
    gp_parser_reset (parser);
    for (size_t at = 0; at < cut; at++) CHECK_INT (gp_parser_push (parser, tokens[at], NULL), 0);
    gp_parser_cancel (parser);
    CHECK_INT (tokens[cut] ? gp_parser_push (parser, tokens[cut], NULL) : gp_parser_finish (parser, NULL, NULL),
               GP_CANCELLED);
  }
  gp_parser_free (parser);
}

int main (void) {
  for (mode = GP_RECOVERY_SKIP; mode <= GP_RECOVERY_REPAIR; mode++)
    for (const struct job *job = jobs; job < jobs + COUNT (jobs); job++) {
      NAME_ROUND ("%s, mode %d", job->name, mode);
      another_thread_cancels (job);
      the_next_call_fails (job);
      budgets_are_exact (job);
    }
}
