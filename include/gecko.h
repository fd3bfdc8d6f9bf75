/* Gecko: a GLR parser for any context-free grammar, given at run time.  This is the classic interface. */

#ifndef GP_GECKO_H
#define GP_GECKO_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#ifdef __GNUC__
#define GP_UNUSED __attribute__ ((unused))
#else
#define GP_UNUSED
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define GP_NIL_TRANSLATION_NUMBER INT_MAX

#define GP_NO_MEMORY 1
#define GP_UNDEFINED_OR_BAD_GRAMMAR 2
#define GP_WRONG_ARG 3
#define GP_DESCRIPTION_SYNTAX_ERROR_CODE 4
#define GP_FIXED_NAME_USAGE 5
#define GP_REPEATED_TERM_DECL 6
#define GP_NEGATIVE_TERM_CODE 7
#define GP_TOO_WIDE_TERM_RANGE_CODE 8
#define GP_REPEATED_TERM_CODE 9
#define GP_REPEATED_TERM_ASSOC 10
#define GP_UNDEFINED_TERM_ASSOC 11
#define GP_WRONG_TERM_ASSOC 12
#define GP_REPEATED_ANODE_CODE 13
#define GP_NO_RULES 14
#define GP_TERM_IN_RULE_LHS 15
#define GP_INCORRECT_TRANSLATION 16
#define GP_INCORRECT_SYMBOL_NUMBER 17
#define GP_REPEATED_SYMBOL_NUMBER 18
#define GP_UNACCESSIBLE_NONTERM 19
#define GP_NONTERM_DERIVATION 20
#define GP_LOOP_NONTERM 21
#define GP_INVALID_TOKEN_CODE 22
#define GP_BAD_RULE_GUARDS 23

struct grammar;

enum gp_assoc { GP_NON_ASSOC, GP_LEFT_ASSOC, GP_RIGHT_ASSOC };
enum gp_tree_node_type { GP_NIL, GP_TERM, GP_ANODE, GP_ALT, GP_OPT };

struct gp_nil {
  int dummy;
};
struct gp_term {
  int code;
  void *attr;
};
struct gp_anode {
  int children_num;
  const char *name;
  struct gp_tree_node **children;
};
struct gp_alt {
  struct gp_tree_node *first, *second;
};
struct gp_opt {
  size_t context_num;
  struct gp_tree_node *first, *second;
};
struct gp_tree_node {
  enum gp_tree_node_type type;
  int aux;
  size_t num;
  union {
    struct gp_nil nil;
    struct gp_term term;
    struct gp_anode anode;
    struct gp_alt alt;
    struct gp_opt opt;
  } val;
};

typedef void *(*gp_parse_alloc_func_t) (size_t size);
typedef void (*gp_parse_free_func_t) (void *block);
typedef void (*gp_syntax_error_func_t) (const char *nonterm, bool after, const char *token, void *token_attr,
                                        const char *stop_token, void *stop_attr);
typedef bool (*gp_rule_guard_func_t) (int guard, void *arg);
typedef void *(*gp_node_merge_func_t) (struct grammar *g, struct gp_tree_node *first, struct gp_tree_node *second,
                                       size_t context);
typedef bool (*gp_preorder_func_t) (struct gp_tree_node *node, struct gp_tree_node *parent, void *arg);
typedef void (*gp_postorder_func_t) (struct gp_tree_node *node, struct gp_tree_node *parent, void *arg);

struct grammar *gp_create_grammar (void);
void gp_fin (struct grammar *g);
int gp_error_code (struct grammar *g);
const char *gp_error_message (struct grammar *g);

int gp_parse_grammar (struct grammar *g, bool strict, const char *description);
int gp_read_grammar (struct grammar *g, bool strict,
                     const char *(*read_terminal) (int *code, int *priority, enum gp_assoc *assoc),
                     const char *(*read_rule) (const char ***rhs, const char **anode, int **translation, int *guard));
void gp_set_anode_code (struct grammar *g, const char *name, int code);

int gp_parse (struct grammar *g, int (*read_token) (void **attr), struct gp_tree_node **root, int *ambiguity,
              void *arg);

struct gp_tree_node *gp_get_alt_node (struct grammar *g, struct gp_tree_node *first, struct gp_tree_node *second);
struct gp_tree_node *gp_get_opt_node (struct grammar *g, struct gp_tree_node *first, struct gp_tree_node *second,
                                      size_t context);
void gp_traverse_tree (struct grammar *g, struct gp_tree_node *root, gp_preorder_func_t preorder,
                       gp_postorder_func_t postorder, void *arg);
void gp_print_translation (struct grammar *g, FILE *file, struct gp_tree_node *root);
void gp_free_tree (struct grammar *g, struct gp_tree_node *root);

gp_parse_alloc_func_t gp_set_parse_alloc (struct grammar *g, gp_parse_alloc_func_t func);
gp_parse_free_func_t gp_set_parse_free (struct grammar *g, gp_parse_free_func_t func);
bool gp_set_parse_arena (struct grammar *g, bool on);
gp_syntax_error_func_t gp_set_syntax_error (struct grammar *g, gp_syntax_error_func_t func);
gp_rule_guard_func_t gp_set_rule_guard (struct grammar *g, gp_rule_guard_func_t func);
gp_node_merge_func_t gp_set_node_merge_func (struct grammar *g, gp_node_merge_func_t func);
int gp_set_recovery_match (struct grammar *g, int tokens);
int gp_set_debug_level (struct grammar *g, int level);

#ifdef __cplusplus
}
#endif

#endif
