/* Leaves each callback abruptly at each of its calls in turn, and checks that the handle or the parser object
   still works and that nothing leaks.  The program defines how to leave. */
#ifndef ESCAPES_H
#define ESCAPES_H

#include "heap.h"
#include "pushing.h"
#include "workout.h"

/* Does not return, but makes `escapes_from` return true. */
static void escape (void);
static bool escapes_from (void (*work) (struct grammar *), struct grammar *g);

static const char *const callbacks[]
  = {"terminal", "rule", "token", "guard", "merge", "error", "alloc", "free", "preorder", "postorder"};

static const char *leaving;
static long calls_left;

static void reach (const char *callback) {
  if (leaving != NULL && strcmp (callback, leaving) == 0 && --calls_left == 0) escape ();
}

static const char *on_terminal (int *code, int *priority, enum gp_assoc *assoc) {
  return reach ("terminal"), read_terminal (code, priority, assoc);
}

static const char *on_rule (const char ***rhs, const char **anode, int **translation, int *guard) {
  return reach ("rule"), read_rule (rhs, anode, translation, guard);
}

static int on_token (void **attr) { return reach ("token"), read_char (attr); }

static bool on_guard (int guard, void *arg) { return reach ("guard"), allow (guard, arg); }

static void *on_merge (struct grammar *g, node_t *first, node_t *second, size_t context) {
  return reach ("merge"), keep_both (g, first, second, context);
}

static void on_error (const char *nonterminal GP_UNUSED, bool after GP_UNUSED, const char *token GP_UNUSED,
                      void *attr GP_UNUSED, const char *stop GP_UNUSED, void *stop_attr GP_UNUSED) {
  reach ("error");
}

static void *on_alloc (size_t size) { return reach ("alloc"), malloc (size); }

static void on_free (void *block) { free (block), reach ("free"); }

static bool on_preorder (node_t *node GP_UNUSED, node_t *parent GP_UNUSED, void *arg GP_UNUSED) {
  return reach ("preorder"), true;
}

static void on_postorder (node_t *node GP_UNUSED, node_t *parent GP_UNUSED, void *arg GP_UNUSED) {
  reach ("postorder");
}

static void load_by_readers (struct grammar *g) {
  start_reading (&workout_tables);
  CHECK_INT (gp_read_grammar (g, true, on_terminal, on_rule), 0);
}

/* The tree that the program has, if it was left in the middle of using it.  With the arena off it must free that. */
static node_t *in_use;

static void parse_and_free (struct grammar *g) {
  node_t *root;
  set_input (workout.input, 1);
  CHECK_INT (gp_parse (g, on_token, &root, &input.ambiguity, NULL), 0);
  CHECK_STR (shape (root), workout.result);
  in_use = root;
  gp_traverse_tree (g, root, on_preorder, on_postorder, NULL);
  in_use = NULL;
  gp_free_tree (g, root);
}

static struct grammar *create_with_callbacks (bool arena) {
  struct grammar *g = gp_create_grammar ();
  gp_set_stack_limit (g, workout.stack_limit);
  gp_set_parse_arena (g, arena);
  gp_set_parse_alloc (g, on_alloc);
  gp_set_parse_free (g, on_free);
  gp_set_rule_guard (g, on_guard);
  gp_set_node_merge_func (g, on_merge);
  gp_set_syntax_error (g, on_error);
  return g;
}

/* Returns false when the callback has fewer than `nth` calls. */
static bool leave_at (const char *callback, long nth, bool arena, bool go_on) {
  NAME_ROUND ("%s call %ld, arena %d, going on %d, limit %zu", callback, nth, arena, go_on, workout.stack_limit);
  long blocks = heap.blocks;
  struct grammar *g = create_with_callbacks (arena);
  leaving = callback, calls_left = nth;
  bool left_load = escapes_from (load_by_readers, g), left = left_load || escapes_from (parse_and_free, g);
  leaving = NULL;
  if (!arena) gp_free_tree (g, in_use);
  in_use = NULL;
  if (go_on && left_load) load_by_readers (g);
  if (go_on) parse_and_free (g);
  gp_fin (g);
  CHECK_INT (heap.blocks, blocks);
  return left;
}

static const char *const parser_callbacks[] = {"guard", "merge", "error", "alloc", "free", "choose", "report"};

static struct gp_parser *parser;

static int on_choose (node_t *first GP_UNUSED, node_t *second GP_UNUSED, size_t context GP_UNUSED,
                      void *user GP_UNUSED) {
  return reach ("choose"), GP_KEEP_BOTH;
}

static void on_report (const struct gp_report *report GP_UNUSED, void *user GP_UNUSED) { reach ("report"); }

static void push_and_reset (struct grammar *g GP_UNUSED) {
  CHECK_STR (shape (pushed (parser, workout.input)), workout.result);
  gp_parser_reset (parser);
}

static void push_and_free (struct grammar *g GP_UNUSED) {
  CHECK_STR (shape (pushed (parser, workout.input)), workout.result);
  gp_parser_free (parser);
  parser = NULL;
}

static bool leave_parser_at (const char *callback, long nth, bool arena, bool go_on) {
  NAME_ROUND ("parser, %s call %ld, arena %d, going on %d, limit %zu", callback, nth, arena, go_on, workout.stack_limit);
  long blocks = heap.blocks;
  struct grammar *g = create_with_callbacks (arena);
  load_by_readers (g);
  parser = gp_parser_new (g, NULL);
  if (strcmp (callback, "choose") == 0) gp_parser_set_choose (parser, on_choose);
  if (strcmp (callback, "report") == 0) gp_parser_set_report (parser, on_report);
  leaving = callback, calls_left = nth;
  bool left = escapes_from (push_and_reset, g) || escapes_from (push_and_free, g);
  leaving = NULL;
  if (left && strcmp (callback, "free") != 0) CHECK_INT (gp_parser_push (parser, 'a', NULL), GP_WRONG_ARG);
  if (left && go_on) push_and_reset (g);
  gp_parser_free (parser);
  gp_fin (g);
  CHECK_INT (heap.blocks, blocks);
  return left;
}

static void leave_at_every_call (bool (*leave) (const char *, long, bool, bool), const char *callback) {
  long escapes = 0;
  for (int mode = 0; mode < 4; mode++)
    for (long nth = 1; leave (callback, nth, mode & 1, mode & 2); nth++) escapes++;
  CHECK (escapes > 0);
}

static void leave_every_callback (void) {
  for (size_t limit = 0; limit < COUNT (workout_limits); limit++) {
    choose_workout (workout_limits[limit], keep_both, allow);
    for (size_t i = 0; i < COUNT (callbacks); i++) leave_at_every_call (leave_at, callbacks[i]);
    for (size_t i = 0; i < COUNT (parser_callbacks); i++) leave_at_every_call (leave_parser_at, parser_callbacks[i]);
  }
}

#endif
