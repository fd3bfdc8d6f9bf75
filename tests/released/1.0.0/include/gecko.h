/* Gecko: a GLR parser for any context-free grammar, given at run time, with automatic error recovery.

   This is the classic interface, that of Vladimir Makarov's Gecko.  Four calls lead from a description to a tree:

     struct grammar *g = gp_create_grammar ();
     gp_parse_grammar (g, true, "E : E '+' 'a' # plus (0 2) | 'a' # 0 ;");
     gp_parse (g, read_token, &root, &ambiguity, NULL);
     gp_fin (g);

   Link with libgecko.a, which needs no other flag, or with `pkg-config --cflags --libs gecko`.

   `make headers` generates include/gecko.h from the Rust sources and from the outline src/capi/gecko.h.in. */

#ifndef GP_GECKO_H
#define GP_GECKO_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/** Marks a parameter that a callback does not use. */
#ifdef __GNUC__
#define GP_UNUSED __attribute__ ((unused))
#else
#define GP_UNUSED
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ==== Handles ========================================================================================================

   Separate handles share nothing, so each thread may have its own.  Settings may change before or after a load, and
   between parses.  Each setter returns the old value. */

/** A grammar with its settings and its trees. One thread may use it at a time. */
struct grammar;

/** Returns a new handle, with no grammar and the default settings, or NULL if there is no memory. */
struct grammar *gp_create_grammar(void);

/** Frees the handle, and all its trees unless `parse_free` is NULL. Does nothing for NULL. */
void gp_fin(struct grammar *g);

/* ==== Loading a grammar ==============================================================================================

   A description is a list of these items, in any order.  The first rule's left side is the start symbol.

     TERM NAME NUMBER = 300 ;       terminals; those without a code get 256, 257, ...
     LEFT '+' '-' ;                 a precedence level, or RIGHT or NONASSOC; later ones bind tighter
     ANODE plus = 7 ;               the `aux` of the nodes with this name
     E : E '+' E  # plus (0 2)      a rule that makes a node from its symbols 0 and 2; `-` stands for the nil node
       | '(' E ')'  # 1             a rule that passes on the tree of symbol 1; without `#` it gives the nil node
       | NAME  # 0  ? 4 ;           a rule with guard number 4

   A literal such as '+' is a terminal whose code is that byte. */

/**
 * Loads the grammar that `description` gives in the description language, in place of any earlier grammar, its node
 * codes and its trees. If `strict`, every nonterminal must be reachable and must match some input.
 *
 * Returns 0 or an error code. After a failure the handle cannot parse until a load succeeds.
 */
int gp_parse_grammar(struct grammar *g, bool strict, const char *description);

/** How operators of one precedence level group. */
enum gp_assoc {
  /** `a < b < c` is an error. */
  GP_NON_ASSOC,
  /** `a - b - c` is `(a - b) - c`. */
  GP_LEFT_ASSOC,
  /** `a = b = c` is `a = (b = c)`. */
  GP_RIGHT_ASSOC,
};

/** In a translation, stands for the nil node. */
#define GP_NIL_TRANSLATION_NUMBER INT_MAX

/**
 * Loads a grammar as `gp_parse_grammar` does, but from callbacks. Each is called until it returns NULL, terminals
 * first. What they give is copied before the next call.
 *
 * `read_terminal` returns a name and sets its code. It may set a priority, where a larger one binds tighter and a
 * negative one is none, and an associativity.
 *
 * `read_rule` returns a left side, and the first is the start symbol. `rhs` is an array of names that ends with NULL.
 * `anode` names the node to make, or is NULL. `translation` is NULL or an array that ends with a negative number, of
 * indices into `rhs` or `GP_NIL_TRANSLATION_NUMBER`; without `anode` it has at most one. A negative `guard` is none.
 */
int gp_read_grammar(struct grammar *g,
                    bool strict,
                    const char *(*read_terminal)(int *code, int *priority, enum gp_assoc *assoc),
                    const char *(*read_rule)(const char ***rhs, const char **anode, int **translation, int *guard));

/** Sets the `aux` of the abstract nodes with this name, from the next parse on. No rule need have the name. */
void gp_set_anode_code(struct grammar *g, const char *name, int code);

/* ==== Trees ==========================================================================================================

   A tree lives until `gp_free_tree`, the next load or `gp_fin`.  The trees of many parses live side by side, and a
   program may edit them in place. */

struct gp_tree_node;

/** Says which member of a node's `val` is in use. */
enum gp_tree_node_type {
  /** The empty translation. */
  GP_NIL,
  /** A token. */
  GP_TERM,
  /** A named node with children. */
  GP_ANODE,
  /** Two readings of the same tokens. */
  GP_ALT,
  /** Two readings, to be chosen together with the others of the same context. */
  GP_OPT,
};

/** The nil node has no data. */
struct gp_nil {
  /** Never read. */
  int dummy;
};

/** A token. */
struct gp_term {
  /** Its code. */
  int code;
  /** The attribute that came with it. */
  void *attr;
};

/** An abstract node. */
struct gp_anode {
  /** How many children it has. */
  int children_num;
  /** Its name in the grammar. */
  const char *name;
  /** The children, followed by NULL. */
  struct gp_tree_node **children;
};

/** A choice between two readings. */
struct gp_alt {
  /** One reading. */
  struct gp_tree_node *first;
  /** The other. */
  struct gp_tree_node *second;
};

/** A choice that goes with others: take `first` in all the nodes of a context, or `second` in all of them. */
struct gp_opt {
  /** The context. */
  size_t context_num;
  /** One reading. */
  struct gp_tree_node *first;
  /** The other. */
  struct gp_tree_node *second;
};

/** The data of a node. */
union gp_tree_node_val {
  /** For `GP_NIL`. */
  struct gp_nil nil;
  /** For `GP_TERM`. */
  struct gp_term term;
  /** For `GP_ANODE`. */
  struct gp_anode anode;
  /** For `GP_ALT`. */
  struct gp_alt alt;
  /** For `GP_OPT`. */
  struct gp_opt opt;
};

/** A node of a syntax tree. Nodes can be shared, so a tree is in general a directed acyclic graph. */
struct gp_tree_node {
  /** Which member of `val` is in use. */
  enum gp_tree_node_type type;
  /** The code of an abstract node, if it has one, and otherwise -1. */
  int aux;
  /** Unique in its parse: 0 for the nil node, and from 1 for the others. */
  size_t num;
  /** The data. */
  union gp_tree_node_val val;
};

/** Called for a node before its children. Returns whether to visit them. */
typedef bool (*gp_preorder_func_t)(struct gp_tree_node *node, struct gp_tree_node *parent, void *arg);

/** Called for a node after its children. */
typedef void (*gp_postorder_func_t)(struct gp_tree_node *node, struct gp_tree_node *parent, void *arg);

/**
 * Visits each node under `root` once, however often it is shared, without recursion. A node's children are read after
 * its `preorder` call, which may edit them. `postorder` is called also when `preorder` returned false. Either may be
 * NULL, and may traverse or print. The root's parent is NULL.
 */
void gp_traverse_tree(struct grammar *g,
                      struct gp_tree_node *root,
                      gp_preorder_func_t preorder,
                      gp_postorder_func_t postorder,
                      void *arg);

/** Prints a line for each node, in the order of `gp_traverse_tree`, and then an empty line. */
void gp_print_translation(struct grammar *g, FILE *file, struct gp_tree_node *root);

/**
 * Frees all the nodes of the parse that returned `root`. For a choice node made after a parse, frees that node and
 * the trees whose roots it joins. Does nothing for NULL, or for any other node.
 */
void gp_free_tree(struct grammar *g, struct gp_tree_node *root);

/* ==== Parsing ========================================================================================================

   Where the grammar allows several actions, the parser follows them all.  A guard can end a reading that it knows to
   be wrong, for instance one that takes a variable for a type. */

/**
 * Parses the tokens that `read_token` returns, up to the first negative code. It may give each an attribute. Outside
 * error recovery, a guard is asked about a rule before any token past the rule's lookahead is read.
 *
 * Sets `*root` to the tree, and `*ambiguity` to 0 for one reading, 1 for several, or 2 if some choices go together.
 * Returns 0, also after syntax errors, which go to the error function; or an error code, and then `*root` is NULL.
 *
 * Callbacks may leave by `longjmp` or an exception. They may not load, parse on or finish the same handle.
 */
int gp_parse(struct grammar *g, int (*read_token)(void **attr), struct gp_tree_node **root, int *ambiguity, void *arg);

/** Says whether the rule with this guard number may be reduced now. `arg` is the one given to `gp_parse`. */
typedef bool (*gp_rule_guard_func_t)(int guard, void *arg);

/** Sets the function that is asked about guarded rules. With NULL, the default, every rule is allowed. */
gp_rule_guard_func_t gp_set_rule_guard(struct grammar *g, gp_rule_guard_func_t func);

/* ==== Syntax errors ==================================================================================================

   A syntax error does not fail the parse, and the grammar needs no error rules.  The parser drops tokens around the
   error until the input fits again, reports it, and goes on to return a tree. */

/** Hears of a syntax error at `token`, in `nonterm` or `after` it. The tokens before `stop_token` were skipped. */
typedef void (*gp_syntax_error_func_t)(const char *nonterm,
                                       bool after,
                                       const char *token,
                                       void *token_attr,
                                       const char *stop_token,
                                       void *stop_attr);

/** Sets the function that hears of syntax errors. The default prints a line to `stderr`, and NULL reports nothing. */
gp_syntax_error_func_t gp_set_syntax_error(struct grammar *g, gp_syntax_error_func_t func);

/** Sets how many tokens in a row must fit before error recovery ends. The default is 5. */
int gp_set_recovery_match(struct grammar *g, int tokens);

/* ==== Ambiguity ======================================================================================================

   When two readings of the same tokens meet, a merge function decides what stands in the tree: one of them, or a choice
   node that keeps both. */

/** Returns the node that stands for two readings. A `context` other than 0 is shared by choices that go together. */
typedef void *(*gp_node_merge_func_t)(struct grammar *g,
                                      struct gp_tree_node *first,
                                      struct gp_tree_node *second,
                                      size_t context);

/** Sets the function that merges two readings. The default, which NULL restores, returns the first. */
gp_node_merge_func_t gp_set_node_merge_func(struct grammar *g, gp_node_merge_func_t func);

/**
 * Returns a new `GP_ALT` node with the next number, or NULL with an error. Made in a merge function, it belongs to
 * the tree being built. Made after a parse, it is freed with a tree that holds it, or as a root.
 */
struct gp_tree_node *gp_get_alt_node(struct grammar *g, struct gp_tree_node *first, struct gp_tree_node *second);

/** Returns a new `GP_OPT` node, as `gp_get_alt_node` does. */
struct gp_tree_node *gp_get_opt_node(struct grammar *g,
                                     struct gp_tree_node *first,
                                     struct gp_tree_node *second,
                                     size_t context);

/* ==== Memory =========================================================================================================

   A program may supply the memory for trees.  All other memory is the library's own. */

/** Allocates tree memory, aligned as `malloc` does. May return NULL. */
typedef void *(*gp_parse_alloc_func_t)(size_t size);

/**
 * Sets the function that allocates nodes, child arrays and node names. The default is `malloc`. NULL is error
 * `GP_WRONG_ARG`, and changes nothing. The trees of many parses share blocks, so a block must last until it goes to
 * `parse_free`, or, if that is NULL, until the next load or `gp_fin`.
 */
gp_parse_alloc_func_t gp_set_parse_alloc(struct grammar *g, gp_parse_alloc_func_t func);

/** Frees a block of tree memory. */
typedef void (*gp_parse_free_func_t)(void *block);

/**
 * Sets the function that frees tree memory. The default is `free`. With NULL nothing is freed, and trees outlive
 * `gp_fin`.
 */
gp_parse_free_func_t gp_set_parse_free(struct grammar *g, gp_parse_free_func_t func);

/** Chooses between chunks of many nodes, the default, and one block for each node. */
bool gp_set_parse_arena(struct grammar *g, bool on);

/* ==== Failures and debugging =========================================================================================

   A function that fails leaves one of the codes below in the handle, with a message, and the handle stays usable. */

/** Returns the code of the last failure on this handle, or 0 if there has been none. Success does not clear it. */
int gp_error_code(struct grammar *g);

/** Returns the message of the last failure, or "". It lasts until the next failure or `gp_fin`. */
const char *gp_error_message(struct grammar *g);

/**
 * Sets how much is printed to `stderr`: 0 nothing, 1 statistics, 2 also the tree, 3 tokens, conflicts and recovery,
 * 4 rules, sets and states, 5 and up the stacks.
 */
int gp_set_debug_level(struct grammar *g, int level);

/** Memory ran out, or the grammar is over a size limit. */
#define GP_NO_MEMORY 1

/** No grammar is loaded, or the last load failed. */
#define GP_UNDEFINED_OR_BAD_GRAMMAR 2

/** An argument is NULL or out of range. */
#define GP_WRONG_ARG 3

/** The description is malformed. */
#define GP_DESCRIPTION_SYNTAX_ERROR_CODE 4

/** A symbol is named `$S` or `$eof`. */
#define GP_FIXED_NAME_USAGE 5

/** Two terminals have one name. */
#define GP_REPEATED_TERM_DECL 6

/** A terminal's code is negative. */
#define GP_NEGATIVE_TERM_CODE 7

/** A terminal's code is above 9998. */
#define GP_TOO_WIDE_TERM_RANGE_CODE 8

/** Two terminals have one code, or one has two. */
#define GP_REPEATED_TERM_CODE 9

/** A terminal has two precedence levels. */
#define GP_REPEATED_TERM_ASSOC 10

/** A name with a precedence level is not a terminal. */
#define GP_UNDEFINED_TERM_ASSOC 11

/** An associativity is not one of `enum gp_assoc`. */
#define GP_WRONG_TERM_ASSOC 12

/** A node name has two codes. */
#define GP_REPEATED_ANODE_CODE 13

/** The grammar has no rules. */
#define GP_NO_RULES 14

/** A rule defines a terminal. */
#define GP_TERM_IN_RULE_LHS 15

/** A translation has several items and no node name. */
#define GP_INCORRECT_TRANSLATION 16

/** A translation names a symbol past the end of its rule. */
#define GP_INCORRECT_SYMBOL_NUMBER 17

/** A translation names a symbol twice. */
#define GP_REPEATED_SYMBOL_NUMBER 18

/** The start symbol does not lead to some nonterminal. */
#define GP_UNACCESSIBLE_NONTERM 19

/** A nonterminal matches no input. */
#define GP_NONTERM_DERIVATION 20

/** A nonterminal can derive itself and nothing else beside. */
#define GP_LOOP_NONTERM 21

/** A token's code is no terminal's. */
#define GP_INVALID_TOKEN_CODE 22

/** Guards refused every way to go on. */
#define GP_BAD_RULE_GUARDS 23

#ifdef __cplusplus
}
#endif

#endif
