/* The calculator of actions.c for Bison, with its arithmetic inline.  It reads the tokens at `next`, or else Flex's. */
%define api.prefix {calculator_}
%define api.value.type {uintptr_t}
%parse-param {uintptr_t *result} {const struct token *next}

%code requires {
#include "calculator.h"
}

%{
#define calculator_lex() (next == NULL ? flex_token (&calculator_lval) : (calculator_lval = next->value, next++->code))
#define calculator_error(result, next, message) die (message)
%}

%token DIGITS 256
%left '+' '-'
%left '*'

%%
all  : expr           { *result = $1; } ;
expr : expr '+' expr  { $$ = $1 + $3; }
     | expr '-' expr  { $$ = $1 - $3; }
     | expr '*' expr  { $$ = $1 * $3; }
     | '(' expr ')'   { $$ = $2; }
     | DIGITS ;
