/* Actions: their calls, what they can ask, and where each value goes. */
#include <setjmp.h>

#include "support/heap.h"
#include "support/pushing.h"

#define PAIRS "S : P* # 0 ; P : 'a' 'b' # p (0 1) | 'x' 'y' # q (0 1) ;"

static struct gp_parser *parser;
static jmp_buf escape;

/* A value is a subtree as `shape` writes it.  They come from a pool, so that the heap has only the library's blocks. */
static struct value {
  bool is_live;
  char text[200];
} pool[64];

/* Counts the calls down.  The last one fails, cancels or jumps. */
static struct {
  int left;
  enum { FAIL, CANCEL, JUMP } how;
} mishap;

static int live_values (void) {
  int count = 0;
  for (size_t i = 0; i < COUNT (pool); i++) count += pool[i].is_live;
  return count;
}

static void release (struct value *value) {
  CHECK (value->is_live);
  value->is_live = false;
}

static void meet_mishap (void) {
  if (mishap.left == 0 || --mishap.left > 0) return;
  if (mishap.how == JUMP) longjmp (escape, 1);
  if (mishap.how == CANCEL) gp_parser_cancel (parser);
  if (mishap.how == FAIL) CHECK_INT (gp_parser_fail (parser, "too much"), 0);
}

static void *make (const char *text) {
  meet_mishap ();
  struct value *value = pool;
  while (value->is_live) CHECK (++value < pool + COUNT (pool));
  CHECK (strlen (text) < sizeof value->text);
  value->is_live = true, strcpy (value->text, text);
  return value;
}

static void *on_token (void *user, int code, void *attr) {
  static text_t text;
  CHECK (user == &pool && gp_parser_label (parser, 0) == NULL && gp_parser_is_inserted (parser) == (attr == NULL));
  append (&calls, "%c ", code), append (&text, "%c%zu", code, (size_t) attr);
  return make (take (&text));
}

static void *on_node (void *user, const char *name, int code GP_UNUSED, void **children, size_t count) {
  static text_t text;
  CHECK (user == &pool && !gp_parser_is_inserted (parser));
  append (&calls, "%s ", name), append (&text, "%s(", name);
  for (size_t i = 0; i < count; i++) {
    struct value *child = children[i];
    append (&text, "%s%s", i > 0 ? " " : "", child != NULL ? child->text : "-");
    if (child != NULL) release (child);
  }
  append (&text, ")");
  return make (take (&text));
}

static void on_discard (void *user, void *value) {
  CHECK (user == &pool);
  append (&calls, "-%s ", ((struct value *) value)->text);
  release (value);
  if (mishap.how == JUMP) meet_mishap ();
}

static void begin_with (struct grammar *g) {
  parser = gp_parser_new (g, &pool);
  CHECK (parser != NULL);
  gp_fin (g);
  gp_parser_set_actions (parser, on_token, on_node, on_discard);
  take (&calls);
}

static void end (void) {
  gp_parser_free (parser);
  CHECK_INT (live_values (), 0);
}

static const char *result (void) {
  struct value *value = gp_parser_take_value (parser);
  if (value == NULL) return "-";
  release (value);
  return value->text;
}

static const char *value_of (const char *text) {
  node_t *root = (node_t *) &pool;
  CHECK_INT (try_push (parser, text, &root), 0);
  CHECK (root == NULL && gp_parser_detach (parser) == NULL);
  return result ();
}

static void values_are_the_tree (void) {
  static const char *const grammars[]
    = {AMBIGUOUS_SUM, "S : 'a'*['+'] X # s (1 - 0) ; X : '+' '+' # x () | ;", "S : (A '+'?)* # 0 ; A : 'a' 'a' | 'a' # 0 ;"};
  static const char *const inputs[] = {"", "a", "a+a+a+a", "aa+a", "a++a+a", "+", "a+a++"};
  for (size_t i = 0; i < COUNT (grammars) * 4; i++) {
    struct grammar *g = load (grammars[i / 4]);
    gp_set_recovery_mode (g, i % 2 ? GP_RECOVERY_REPAIR : GP_RECOVERY_SKIP);
    gp_set_stack_limit (g, i % 4 < 2 ? GP_DEFAULT_STACK_LIMIT : 1);
    struct gp_parser *plain = gp_parser_new (g, NULL);
    begin_with (g);
    for (size_t j = 0; j < COUNT (inputs); j++) {
      NAME_ROUND ("%s on %s, settings %zu", grammars[i / 4], inputs[j], i % 4);
      CHECK_STR (value_of (inputs[j]), shape (pushed (plain, inputs[j])));
    }
    gp_parser_free (plain), end ();
  }
}

static void the_result_is_taken_once_or_discarded (void) {
  begin_with (load (PAIRS));
  CHECK_INT (push_text (parser, "aba"), 0);
  CHECK (gp_parser_take_value (parser) == NULL);
  CHECK_STR (value_of ("xy"), "list(q(x1 y2))");
  CHECK_STR (take (&calls), "a b p a -a3 -p(a1 b2) x y q list ");
  CHECK_STR (result (), "-");
  CHECK_INT (try_push (parser, "", NULL), 0);
  CHECK_INT (gp_parser_push (parser, 'a', NULL), GP_WRONG_ARG);
  CHECK_INT (live_values (), 1);
  end ();
}

static void a_setting_waits_for_the_next_parse (void) {
  begin_with (load (PAIRS));
  CHECK_INT (push_text (parser, "ab"), 0);
  gp_parser_set_actions (parser, NULL, NULL, NULL);
  CHECK_INT (gp_parser_finish (parser, NULL, NULL), 0);
  CHECK_STR (shape (pushed (parser, "xy")), "list(q(x1 y2))");
  CHECK_STR (take (&calls), "a b p list -list(p(a1 b2)) ");
  CHECK (gp_parser_take_value (parser) == NULL);
  end ();
}

static int keep_the_second (node_t *first GP_UNUSED, node_t *second GP_UNUSED, size_t context GP_UNUSED,
                            void *user GP_UNUSED) {
  return GP_KEEP_SECOND;
}

static void only_a_choose_function_picks_another_reading (void) {
  struct grammar *g = load (AMBIGUOUS_SUM);
  gp_set_keep_all (g, true);
  begin_with (g);
  text_t first = {.length = 0};
  append (&first, "%s", value_of ("a+a+a"));
  CHECK_INT (input.ambiguity, 1);
  gp_parser_set_choose (parser, keep_the_second);
  const char *second = value_of ("a+a+a");
  CHECK (strcmp (second, take (&first)) != 0 && strlen (second) == strlen ("add(add(a1 a3) a5)"));
  end ();
}

/* Each call in turn is the one that goes wrong, on input with forks, dropped values and an error. */
static void no_mishap_loses_a_value (void) {
  static const char text[] = "a+a+a;(a,a)a;a++a;()a;";
  struct grammar *g = load ("S : (E ';' # 0 | '(' E*[','] ')' E ';' # l (1))* # 0 ;" AMBIGUOUS_SUM);
  begin_with (g);
  static volatile int round, mishaps;
  for (round = 0; round < 3 * 40; round++) {
    NAME_ROUND ("mishap %d at call %d", round % 3, round / 3 + 1);
    mishap.how = round % 3, mishap.left = round / 3 + 1;
    if (setjmp (escape) == 0) {
      int code = try_push (parser, text, NULL);
      if (mishap.left == 0 && mishap.how == FAIL) CHECK_PARSER_ERROR (parser, code, GP_ACTION_FAILED, "too much");
      if (code != 0) CHECK_INT (live_values (), 0);
    }
    mishaps += mishap.left == 0, mishap.left = 0;
    gp_parser_reset (parser);
    CHECK_INT (live_values (), 0);
    take (&calls);
  }
  CHECK (mishaps > 3 * 15 && mishaps < 3 * 40);
  CHECK_PARSER_ERROR (parser, gp_parser_fail (parser, NULL), GP_WRONG_ARG, "only an action can fail the parse");
  end ();
}

static void a_lack_of_memory_loses_no_value (void) {
  for (long nth = 1, refused = true; refused; nth++) {
    NAME_ROUND ("request %ld", nth);
    begin_with (load ("S : (E ';' # 0)* # 0 ;" AMBIGUOUS_SUM));
    refuse_request (nth, true);
    int code = try_push (parser, "a+a+a;a++a;", NULL);
    refused = stop_refusing ();
    CHECK_INT (code, refused ? GP_NO_MEMORY : 0);
    end ();
  }
}

static void *count_nodes (void *user GP_UNUSED, const char *name GP_UNUSED, int code GP_UNUSED, void **children,
                          size_t count) {
  size_t nodes = 1;
  for (size_t i = 0; i < count; i++) nodes += (size_t) children[i];
  return (void *) nodes;
}

/* Every item has a fork, and one in two a merge that the list must make. */
static void memory_does_not_follow_the_length (void) {
  long peaks[2];
  for (size_t items = 1000, i = 0; i < COUNT (peaks); items *= 20, i++) {
    struct grammar *g = load ("S : S E ';' # s (0 1) | ;" AMBIGUOUS_SUM);
    gp_set_stack_limit (g, 1);
    begin_with (g);
    gp_parser_set_actions (parser, NULL, count_nodes, NULL);
    heap.peak_bytes = heap.bytes;
    for (size_t done = 0; done < items; done++)
      for (const char *token = "a+a+a;"; *token != '\0'; token++) CHECK_INT (gp_parser_push (parser, *token, NULL), 0);
    CHECK_INT (gp_parser_finish (parser, NULL, NULL), 0);
    CHECK_INT (gp_parser_take_value (parser), 3 * items);
    peaks[i] = heap.peak_bytes;
    end ();
  }
  CHECK_AT_MOST (peaks[1], peaks[0] + 4096);
}

#ifndef WITHOUT_LEXER
static void *note_token (void *user GP_UNUSED, int code GP_UNUSED, void *attr) {
  size_t from, to;
  CHECK (gp_parser_range (parser, &from, &to));
  append (&calls, "%.*s@%zu ", (int) (to - from), attr != NULL ? (char *) attr : "", from);
  return NULL;
}

static void *note_node (void *user GP_UNUSED, const char *name, int code, void **children GP_UNUSED, size_t count) {
  size_t from, to;
  CHECK (gp_parser_range (parser, &from, &to) && gp_parser_label (parser, count) == NULL);
  CHECK_INT (gp_parser_push (parser, '=', NULL), GP_WRONG_ARG);
  append (&calls, "%s:%d@%zu-%zu", name, code, from, to);
  for (size_t i = 0; i < count; i++) append (&calls, ",%s", gp_parser_label (parser, i) ?: "_");
  append (&calls, " ");
  return NULL;
}

static void an_action_can_ask_for_its_range_and_labels (void) {
  struct grammar *g = load ("%edition 2 ; TERM W /[a-zé]+/ ; %skip / +/ ; ANODE pair = 7 ; S : key=W '=' W* ';' last=W # pair ;");
  gp_set_recovery_mode (g, GP_RECOVERY_REPAIR);
  begin_with (g);
  gp_parser_set_actions (parser, note_token, note_node, NULL);
  CHECK_INT (gp_parser_parse_text (parser, " é = b cd;", 11, NULL, NULL), 0);
  CHECK_STR (take (&calls), "é@1 b@6 cd@8 list:-1@6-10,_,_ @11 pair:7@1-11,key,_,last ");
  CHECK (!gp_parser_range (parser, NULL, NULL) && gp_parser_label (parser, 0) == NULL);
  end ();
}
#endif

int main (void) {
  values_are_the_tree ();
  the_result_is_taken_once_or_discarded ();
  a_setting_waits_for_the_next_parse ();
  only_a_choose_function_picks_another_reading ();
  no_mishap_loses_a_value ();
  a_lack_of_memory_loses_no_value ();
  memory_does_not_follow_the_length ();
#ifndef WITHOUT_LEXER
  an_action_can_ask_for_its_range_and_labels ();
#endif
  gp_parser_set_actions (NULL, on_token, on_node, on_discard);
  CHECK (gp_parser_take_value (NULL) == NULL && gp_parser_label (NULL, 0) == NULL && !gp_parser_is_inserted (NULL));
  CHECK (!gp_parser_range (NULL, NULL, NULL) && gp_parser_fail (NULL, "") == GP_WRONG_ARG);
  return 0;
}
