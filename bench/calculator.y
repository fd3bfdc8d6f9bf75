/* The calculator of actions.c for Bison, with its arithmetic inline. */
%define api.prefix {calculator_}
%define api.value.type {uintptr_t}
%parse-param {uintptr_t *result} {int (*next) (uintptr_t *value)}

%code requires {
#include <stdint.h>
}

%{
#include "support.h"

#define calculator_lex() next (&calculator_lval)
#define calculator_error(result, next, message) die (message)
%}

%token NUMBER 256
%left '+' '-'
%left '*'

%%
all  : expr           { *result = $1; } ;
expr : expr '+' expr  { $$ = $1 + $3; }
     | expr '-' expr  { $$ = $1 - $3; }
     | expr '*' expr  { $$ = $1 * $3; }
     | '(' expr ')'   { $$ = $2; }
     | NUMBER ;
