/* Gecko beyond the classic interface.  Nothing here changes a program that does not call it.

   `make headers` generates include/gecko_ext.h from the Rust sources and from the outline src/capi/gecko_ext.h.in. */

#ifndef GP_GECKO_EXT_H
#define GP_GECKO_EXT_H

#include <stdint.h>

#include "gecko.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ==== Parser objects =================================================================================================

   A parser is given tokens one at a time, so it can stream, and its callbacks get a user pointer.

     struct gp_parser *p = gp_parser_new (g, user);
     while (next_token (&code, &attr) && gp_parser_push (p, code, attr) == 0) {}
     if (gp_parser_finish (p, &root, &ambiguity) == 0) use (root);
     gp_parser_free (p);

   Ownership.  A parser shares the handle's grammar, and keeps it alive: the handle may be loaded again or finished
   while its parsers go on.  A parser owns its tree and its error reports until it is reset or freed; `gp_free_tree`
   does not apply to them.  `gp_parser_detach` hands the tree over for longer.

   Threads.  A parser belongs to one thread at a time, except for `gp_parser_cancel`.  Any number of threads may call
   `gp_parser_new`, `gp_traverse_tree`, `gp_print_translation` and the look-ups on one handle at once, while nothing
   else is done with it.

   Failure.  Once a call has failed for any reason but GP_WRONG_ARG, the parse is over, and later calls return the same
   code until a reset.  A callback may leave by `longjmp` or an exception, and the parser can then be reset or freed.
   A callback may not reset or free it. */

/** One parse at a time on a shared grammar. */
struct gp_parser;

/**
 * Returns a parser for the handle's grammar, or NULL for NULL or without memory. It takes a copy of the handle's
 * settings, callbacks and node codes. A classic guard function gets `user` as its argument, and a classic merge
 * function gets a handle of the parser's own, for `gp_get_alt_node` and `gp_get_opt_node`.
 *
 * If the handle has no grammar, the parser's calls fail with `GP_UNDEFINED_OR_BAD_GRAMMAR`.
 */
struct gp_parser *gp_parser_new(const struct grammar *g, void *user);

/**
 * Gives the parser its next token. Returns 0, also at a syntax error that it can recover from, or an error code. A
 * code that is no terminal's, or is negative, is `GP_INVALID_TOKEN_CODE`. After `gp_parser_finish` it is `GP_WRONG_ARG`.
 */
int gp_parser_push(struct gp_parser *parser,
                   int code,
                   void *attr);

/** Ends the input, and gives the results as `gp_parse` does. Either pointer may be NULL. Returns 0 or an error code. */
int gp_parser_finish(struct gp_parser *parser, struct gp_tree_node **root, int *ambiguity);

/**
 * Makes the parser ready for a new input, whatever state it is in. Frees its tree and its reports, discards its
 * values, and keeps its buffers and settings.
 */
void gp_parser_reset(struct gp_parser *parser);

/** Frees the parser, with its tree and its reports, and discards its values. Does nothing for NULL. */
void gp_parser_free(struct gp_parser *parser);

/** Returns the message of the parser's last failure, or "". It lasts until the next one. */
const char *gp_parser_error_message(const struct gp_parser *parser);

/**
 * Sets the guard function, which gets the user pointer, in place of the handle's. Call it before a parse's first token.
 */
void gp_parser_set_guard(struct gp_parser *parser, gp_rule_guard_func_t func);

/** Which of two readings to keep. */
enum gp_keep {
  /** The first. */
  GP_KEEP_FIRST,
  /** The second. */
  GP_KEEP_SECOND,
  /** Both, under a `GP_ALT` or `GP_OPT` node. */
  GP_KEEP_BOTH,
};

/** Returns an `enum gp_keep` for two readings. Choices with the same `context`, if that is not 0, go together. */
typedef int (*gp_choose_func_t)(struct gp_tree_node *first, struct gp_tree_node *second, size_t context, void *user);

/**
 * Sets the function that chooses between readings. With NULL, the handle's merge function or `gp_set_keep_all`
 * decides. Call it before a parse's first token.
 */
void gp_parser_set_choose(struct gp_parser *parser, gp_choose_func_t func);

/**
 * If `on`, `gp_parse` and new parsers keep every reading under `GP_ALT` and `GP_OPT` nodes, and call no merge function.
 * Returns the old value.
 */
bool gp_set_keep_all(struct grammar *g, bool on);

/**
 * Makes the parse that is running, or else the next call, fail soon with `GP_CANCELLED`. Any thread may call this,
 * and so may a signal handler. A reset withdraws it.
 */
void gp_parser_cancel(const struct gp_parser *parser);

/**
 * Makes each parse that starts from now on fail with `GP_OUT_OF_STEPS` after this many steps. A step is about one
 * shift or reduction, in recovery too. The same input always takes the same steps. The default, `UINT64_MAX`, is
 * no limit.
 */
void gp_parser_set_budget(struct gp_parser *parser, uint64_t steps);

/* ==== Text ===========================================================================================================

   A description can give each terminal a pattern, and then needs no lexer from the program.

     TERM NUMBER /[0-9]+/  WHILE "while" ;   %skip /\s+/ ;
     call : NAME '(' expr*[','] ')' # call (0 2) ;

   Text that matches no pattern is a syntax error like any other.  Reading the patterns aborts if memory runs out.
   Where the library was built without it, parsing text fails with GP_WRONG_ARG. */

/**
 * Parses `length` bytes of UTF-8 with the grammar's patterns, and otherwise does as `gp_parse` does. `root` and
 * `ambiguity` may be NULL. The attribute of each token points to its text, which is not copied.
 */
int gp_parse_text(struct grammar *g,
                  const char *text,
                  size_t length,
                  struct gp_tree_node **root,
                  int *ambiguity,
                  void *arg);

/** Parses a text as `gp_parse_text` does, with a parser that has had no token since it was made or reset. */
int gp_parser_parse_text(struct gp_parser *parser,
                         const char *text,
                         size_t length,
                         struct gp_tree_node **root,
                         int *ambiguity);

/**
 * After `gp_parser_parse_text`: gives the bytes of stretch number `index`, from 0, of the innermost ones that have more
 * than one reading, or returns false if there is none. Those that recovery has changed do not count. Either pointer may
 * be NULL.
 */
bool gp_parser_ambiguity(struct gp_parser *parser, size_t index, size_t *from, size_t *to);

/**
 * Gives the offsets of the first byte that a node covers and of the one after its last, tokens that its rule dropped
 * included. An empty node and an inserted token cover none. Returns false for the nil node, for a tree that did
 * not come from text, and for a node that the program made. A copy of a node has that node's range while its tree
 * lives, except a copy of a token in the program's own memory. Either pointer may be NULL.
 */
bool gp_node_range(struct gp_tree_node *node, size_t *from, size_t *to);

/**
 * Returns the child of `node` that has this label in the grammar, or NULL if none has. An option that is absent is the
 * nil node. A node that the program made or renamed has no labels.
 */
struct gp_tree_node *gp_node_field(struct gp_tree_node *node, const char *label);

/**
 * Returns the label of the child of `node` with this index, or NULL if it has none. It lasts as long as the node's name.
 */
const char *gp_node_label(struct gp_tree_node *node,
                          size_t index);

/**
 * Gives the line and column, both from 1, of the byte at `offset` in a text that has at least that many. Columns count
 * characters of UTF-8. It takes time in proportion to `offset`. Returns false without memory.
 */
bool gp_text_place(const char *text, size_t offset, size_t *line, size_t *column);

/** The code, in a report, of text that matches no pattern. */
#define GP_UNKNOWN_TEXT (-2)

/**
 * The `aux` of a `list` node whose first child is not an item, but a choice between lists of the items before the
 * others. Only a forest has these, and a merge function may see them. `gp_nth_parse` joins them.
 */
#define GP_CONTINUED_LIST (-3)

/* ==== Actions ========================================================================================================

   A parser with actions builds no tree.  It calls them for each token and node that the tree would have had, children
   first and in the order of the input, and each returns the program's own value.  Nil is NULL, and a list is a node named
   "list".

     gp_parser_set_actions (p, number, apply, NULL);
     if (gp_parser_parse_text (p, text, length, NULL, NULL) == 0) use (gp_parser_take_value (p));

   Only the reading that wins causes calls, each once.  When a push leaves one reading, all that ended before its token
   has had its call, except for a list that may yet go on.

   Each value goes to exactly one place: to its parent's action, to the discard function, or to the caller of
   `gp_parser_take_value`.  That holds after a failure and a `longjmp` too, once the parser has been reset or freed.

   Recovery by skipping, which is the default, may continue a list that has had its call.  That value is then discarded,
   with the items in it.  A program that uses values after a syntax error should set GP_RECOVERY_REPAIR.

   There is no forest of values.  The handle's merge function and `gp_set_keep_all` do not apply, and a choose function
   that keeps both readings gets the first. */

/** Returns the value of a token. */
typedef void *(*gp_token_func_t)(void *user, int code, void *attr);

/**
 * Returns the value of a node, and owns the values of its children. `code` is that of the name, or -1. The name lasts as
 * long as the parser, and the array until the function returns.
 */
typedef void *(*gp_node_func_t)(void *user, const char *name, int code, void **children, size_t count);

/** Frees a value that has reached no parent. It is never given NULL. */
typedef void (*gp_discard_func_t)(void *user, void *value);

/**
 * Has the parses that start from now on call these functions, and build no tree: their root is NULL. Each function gets
 * the parser's user pointer. If `token` is NULL, a token's value is its attribute. If `discard` is NULL, values need no
 * freeing. If `node` is NULL, the parser builds trees again.
 */
void gp_parser_set_actions(struct gp_parser *parser,
                           gp_token_func_t token,
                           gp_node_func_t node,
                           gp_discard_func_t discard);

/**
 * Returns the value of a parse that has finished, which is then the caller's. Returns NULL if that is nil or has been
 * taken, and at any other time. A value that is not taken is discarded when the parser is reset or freed.
 */
void *gp_parser_take_value(struct gp_parser *parser);

/**
 * In an action, gives the range of its token or node as `gp_node_range` would. Returns false outside an action, and if
 * the input is not a text. Either pointer may be NULL.
 */
bool gp_parser_range(const struct gp_parser *parser, size_t *from, size_t *to);

/**
 * In the action of a node, returns the label of the child with this index. Returns NULL if that has none, and at any
 * other time. The label lasts as long as the parser.
 */
const char *gp_parser_label(const struct gp_parser *parser, size_t index);

/** Returns whether this is called in the action of a token that a repair made up. Its attribute is NULL. */
bool gp_parser_is_inserted(const struct gp_parser *parser);

/**
 * In an action, makes the parse fail with `GP_ACTION_FAILED` once the action has returned. What it returns is discarded.
 * A copy of `message`, unless that is NULL, becomes the parser's error message. Returns 0, or `GP_WRONG_ARG` outside an
 * action.
 */
int gp_parser_fail(struct gp_parser *parser,
                   const char *message);

/* ==== Tables and operators ===========================================================================================

   `%dynamic OP ;` is a precedence line like LEFT, but among its own terminals each token brings its own level and
   associativity.  One rule, `E : E OP E`, then serves every operator, and does not fork. */

/**
 * If `on`, later loads build LR(1) tables, unless the description has `%tables slr`. They fork less, and precedence
 * drops fewer sentences. The default is SLR(1), which defines the classic results. Returns the old value.
 */
bool gp_set_lr1(struct grammar *g, bool on);

/** The highest level of an operator. */
#define GP_MAX_OPERATOR_LEVEL 1023

/**
 * Pushes a token of a `%dynamic` terminal with its precedence. A higher level binds tighter. Pushed with
 * `gp_parser_push`, it has level 0 and groups to the left.
 */
int gp_parser_push_operator(struct gp_parser *parser, int code, void *attr, int level, enum gp_assoc assoc);

/**
 * Gives the operator with this spelling its precedence in the texts that the parser reads, from the next token on. A
 * guard may call this, so that a text can declare its own operators. So may an action, when the token after its node
 * has been read already. It outlasts a reset. Returns 0 or an error code.
 */
int gp_parser_set_operator(struct gp_parser *parser, const char *text, size_t length, int level, enum gp_assoc assoc);

/** In a guard that is asked during `gp_parser_parse_text`, returns the offset at which the text of its rule ends. */
size_t gp_parser_offset(const struct gp_parser *parser);

/* ==== Checking a grammar =============================================================================================

   The report of `gecko check`: each conflict with an example, and warnings.  Its findings are numbered from 0, the
   conflicts first.  Its strings are UTF-8, and last until it is freed.  For a NULL check, or an index past the last
   finding, a function gives 0, NULL or false.

   These functions cannot report a lack of memory: they abort. */

/** The conflicts and warnings of a grammar. It outlasts its handle, and any number of threads may read it at once. */
struct gp_check;

/** Checks the handle's grammar, in a bounded number of steps. Returns NULL if it has none. */
struct gp_check *gp_check_grammar(const struct grammar *g);

/** Frees a check and its strings. Does nothing for NULL. */
void gp_check_free(struct gp_check *check);

/** Returns the number of conflicts. */
size_t gp_check_conflicts(const struct gp_check *check);

/** Returns the number of warnings. */
size_t gp_check_warnings(const struct gp_check *check);

/**
 * Returns a finding's kind: "ambiguous", "lookahead" or "slr" for a conflict, and one such as "unused-terminal" for a
 * warning.
 */
const char *gp_check_kind(const struct gp_check *check, size_t index);

/** Returns one line that says what was found. */
const char *gp_check_message(const struct gp_check *check, size_t index);

/**
 * Returns a whole input that shows a finding, or NULL if it has none. It is a text if the grammar's patterns can spell
 * one, and else the names of terminals with spaces. A text can hold NUL, so this also sets `*length`, unless that is
 * NULL.
 */
const char *gp_check_example(const struct gp_check *check, size_t index, size_t *length);

/**
 * Gives a finding's line and column in the description, from 1, or returns false if it has none. Either pointer may be
 * NULL.
 */
bool gp_check_place(const struct gp_check *check, size_t index, size_t *line, size_t *column);

/** Returns the whole report as plain text, with the rules, trees and continuations of each conflict. */
const char *gp_check_text(const struct gp_check *check);

/** Returns the whole report as JSON. */
const char *gp_check_json(const struct gp_check *check);

/** Returns the automaton as a graph for Graphviz. */
const char *gp_check_dot(const struct gp_check *check);

/* ==== Terminals ======================================================================================================

   Here the end of input counts as a terminal, with code -1 and the name "$eof". */

/**
 * Writes, in ascending order, up to `room` codes of exactly the tokens that can be shifted next, and returns how many
 * there are in all. Guards are taken to allow everything. It calls no callback and changes nothing.
 *
 * Returns 0 once the parse has ended, while recovery is waiting for more tokens, in a callback, and without memory.
 */
size_t gp_parser_expected(struct gp_parser *parser, int *codes, size_t room);

/** Returns the name of the terminal with this code, or NULL. It lasts until the next load or `gp_fin`. */
const char *gp_terminal_name(const struct grammar *g, int code);

/**
 * Sets `*code`, unless that is NULL, to the code of the terminal with this name. Returns false if there is none. The
 * name of a literal includes its quotes.
 */
bool gp_terminal_code(const struct grammar *g, const char *name, int *code);

/* ==== Syntax errors ==================================================================================================

   A position is the number of tokens that came before. */

/** What a parser does at a syntax error. */
enum gp_recovery_mode {
  /** Throw tokens and subtrees away until the input fits again. The default. */
  GP_RECOVERY_SKIP = 0,
  /**
   * Insert and delete as few tokens as will do, and keep all that was parsed. It reads up to 250 tokens past the
   * error before it reports it.
   */
  GP_RECOVERY_REPAIR = 1,
  /** Report the error, and fail with `GP_SYNTAX_ERROR`. */
  GP_RECOVERY_NONE = 2,
};

/**
 * Sets what `gp_parse` and new parsers do at a syntax error, and returns the old mode. A number that is no mode is
 * error `GP_WRONG_ARG`, and changes nothing.
 */
enum gp_recovery_mode gp_set_recovery_mode(struct grammar *g, enum gp_recovery_mode mode);

/** The `aux` of a terminal that a repair made up. Its attribute is NULL. */
#define GP_INSERTED_TOKEN (-2)

/** As a cost of insertion, forbids it. */
#define GP_NEVER_INSERT (-1)

/**
 * Sets what a repair pays to insert and to delete a token with this code, from 1 to 65535, until the next load. Both
 * are 1 at first. Returns 0 or an error code.
 */
int gp_set_repair_costs(struct grammar *g, int code, int insertion, int deletion);

/** The report of one syntax error. It belongs to its parser, and lasts until that is reset or freed. */
struct gp_report;

/** Hears of a syntax error. */
typedef void (*gp_report_func_t)(const struct gp_report *report, void *user);

/**
 * Sets the function that hears of syntax errors, in place of the handle's. With NULL they are only kept in the list.
 */
void gp_parser_set_report(struct gp_parser *parser, gp_report_func_t func);

/** Returns how many syntax errors have been reported since the last reset. */
size_t gp_parser_report_count(const struct gp_parser *parser);

/** Returns report number `index`, from 0, or NULL if there is none. */
const struct gp_report *gp_parser_report(const struct gp_parser *parser, size_t index);

/** Returns a message such as `unexpected ')', expected NAME or '('; delete ')'`. */
const char *gp_report_message(const struct gp_report *report);

/** Returns note number `index`, from 0, such as `"end" would close the "if" at 3:3`, or NULL if there is none. */
const char *gp_report_note(const struct gp_report *report, size_t index);

/** Gives the bytes of the text that a note is about, as `gp_node_range` does. Returns false if it is about none. */
bool gp_report_note_range(const struct gp_report *report, size_t index, size_t *from, size_t *to);

/**
 * Writes the error as the `gecko` command shows it for a file with this `name`: with its place, its line of source and
 * its notes, and no line end after those. As `snprintf` does, it writes up to `room` bytes with the NUL, and returns
 * the length of the whole. It does not need the text.
 */
size_t gp_report_render(const struct gp_report *report, const char *name, char *buffer, size_t room);

/**
 * Returns the code of the first token that did not fit; or of an earlier one, if a repair has taken that for a misspelt
 * keyword or an unclosed string.
 */
int gp_report_token(const struct gp_report *report);

/** Returns that token's attribute. */
void *gp_report_attr(const struct gp_report *report);

/** Gives that token's bytes as `gp_node_range` does. Returns false if it did not come from text. */
bool gp_report_range(const struct gp_report *report, size_t *from, size_t *to);

/** Returns that token's position. */
size_t gp_report_position(const struct gp_report *report);

/** Returns how many tokens recovery skipped there. `gp_report_edit` gives each. */
size_t gp_report_skipped(const struct gp_report *report);

/** Gives the tokens that could have stood in its place, as `gp_parser_expected` does. */
size_t gp_report_expected(const struct gp_report *report, int *codes, size_t room);

/**
 * Gives edit number `index`, from 0, of those that recovery made to the input, or returns false if there is none. The
 * token with `*code` was `*inserted` before the one at `*position`, or else it was the one there, and was deleted. Any
 * of the pointers may be NULL.
 */
bool gp_report_edit(const struct gp_report *report, size_t index, bool *inserted, int *code, size_t *position);

/**
 * Gives the bytes of the text that edit number `index` has deleted, or the empty range at which it has inserted a token.
 * Returns false if there is no such edit, or no text.
 */
bool gp_report_edit_range(const struct gp_report *report,
                          size_t index,
                          size_t *from,
                          size_t *to);

/* ==== Trees and forests ==============================================================================================

   A forest is a tree with GP_ALT or GP_OPT nodes in it.  It stands for several parses. */

/** A tree with its memory, names included. It outlives every handle and parser, and may go to any thread. */
struct gp_tree;

/**
 * Takes the tree of a finished parse away from the parser, for the caller to free with `gp_tree_free`. Its nodes stay
 * where they are. Returns NULL if the parser has no tree, or without memory.
 */
struct gp_tree *gp_parser_detach(struct gp_parser *parser);

/** Returns the root of a tree, or NULL for NULL. */
struct gp_tree_node *gp_tree_root(const struct gp_tree *tree);

/** Frees a tree. Does nothing for NULL. */
void gp_tree_free(struct gp_tree *tree);

/**
 * Returns how many parses the forest under `root` stands for, or `UINT64_MAX` if it is that many or more. The
 * `GP_OPT` nodes of one context count as one choice. Returns 0 for NULL, or without memory.
 */
uint64_t gp_count_parses(struct gp_tree_node *root);

/**
 * Returns a copy of parse number `n` of the forest, from 0, as a tree without choices, in memory from `malloc`.
 * Returns NULL if there are not that many parses, or without memory.
 */
struct gp_tree *gp_nth_parse(struct gp_tree_node *root, uint64_t n);

/* ==== Failures =======================================================================================================

   These codes continue those of gecko.h. */

/** The input has a syntax error, and the recovery mode is `GP_RECOVERY_NONE`. */
#define GP_SYNTAX_ERROR 24

/** `gp_parser_cancel` was called. */
#define GP_CANCELLED 25

/** The parse used up the steps of `gp_parser_set_budget`. */
#define GP_OUT_OF_STEPS 26

/** A pattern is malformed, matches the empty string, or is too large. */
#define GP_BAD_PATTERN 27

/** An action has called `gp_parser_fail`. */
#define GP_ACTION_FAILED 28

/** Returns the line, from 1, of the fault in a description that failed to load. It is 0 for any other failure. */
size_t gp_error_line(const struct grammar *g);

/** Returns the column that goes with `gp_error_line`, from 1, in characters of UTF-8. */
size_t gp_error_column(const struct grammar *g);

/**
 * Returns a message for people on the last failure: what was found and what was expected, or which symbol is at fault
 * and why. It lasts as long as that of `gp_error_message`.
 */
const char *gp_error_detail(const struct grammar *g);

/* ==== The stack limit ================================================================================================

   Below the limit, results are exactly the classic ones.  Above it, and at hidden left recursion, they are right,
   deterministic, and found in polynomial time.  But the tree that is chosen, the numbers of nodes, and the outcome of
   recovery by skipping may differ, and every merge has context 0. */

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
