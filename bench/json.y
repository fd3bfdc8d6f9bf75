/* The rules of examples/json.gecko for Bison.  The actions build Gecko's nodes, with their ranges and flat lists. */
%define api.prefix {json_}
%define api.value.type {void *}
%define api.location.type {struct range}
%locations
%parse-param {void **root}

%{
#include "json.h"
#include "yardstick.h"

int json_lex (void);
#define json_error(root, message) die (message)
#define YYLLOC_DEFAULT(whole, parts, count) \
  ((whole).from = (count) ? (parts)[1].from : (parts)[0].to, (whole).to = (parts)[count].to)

static inline void *token (int code, void *text, struct range range) {
  struct gp_tree_node *node = leaf (code, text);
  memcpy (range_place (node), &range, sizeof range);
  return node;
}

static inline void *parent (const char *name, struct range range, int count, void **children) {
  size_t bytes = (count + 1) * sizeof *children;
  struct gp_tree_node *node = new_node (GP_ANODE, sizeof range + bytes);
  memcpy (range_place (node), &range, sizeof range);
  node->val.anode = (struct gp_anode){count, name, memcpy (range_place (node) + sizeof range, children, bytes)};
  return node;
}

/* The array is full when its items and their terminator are a power of two.  It then doubles. */
static inline void *append (struct gp_tree_node *node, struct range range, void *item) {
  struct gp_anode *list = &node->val.anode;
  size_t used = list->children_num + 1, bytes = used * sizeof item;
  if ((used & (used - 1)) == 0) list->children = memcpy (take (2 * bytes), list->children, bytes);
  list->children[list->children_num++] = item, list->children[list->children_num] = NULL;
  memcpy (range_place (node), &range, sizeof range);
  return node;
}
%}

%token STRING 256 NUMBER 257 TRUE 258 FALSE 259 NUL 260

%%
text     : value                { *root = $1; } ;
value    : '{' members0 '}'     { $$ = parent ("object", @$, 1, (void *[]){$2, 0}); }
         | '[' values0 ']'      { $$ = parent ("array", @$, 1, (void *[]){$2, 0}); }
         | STRING               { $$ = token (STRING, $1, @1); }
         | NUMBER               { $$ = token (NUMBER, $1, @1); }
         | TRUE                 { $$ = token (TRUE, $1, @1); }
         | FALSE                { $$ = token (FALSE, $1, @1); }
         | NUL                  { $$ = token (NUL, $1, @1); } ;
member   : STRING ':' value     { $$ = parent ("member", @$, 2, (void *[]){token (STRING, $1, @1), $3, 0}); } ;
members0 : %empty               { $$ = parent ("list", @$, 0, (void *[]){0}); } | members ;
members  : member               { $$ = parent ("list", @$, 1, (void *[]){$1, 0}); }
         | members ',' member   { $$ = append ($1, @$, $3); } ;
values0  : %empty               { $$ = parent ("list", @$, 0, (void *[]){0}); } | values ;
values   : value                { $$ = parent ("list", @$, 1, (void *[]){$1, 0}); }
         | values ',' value     { $$ = append ($1, @$, $3); } ;
