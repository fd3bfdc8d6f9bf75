/* The tokens of the calculator for Flex, with its fastest tables. */
%option prefix="digits_" full 8bit noyywrap nounput noinput never-interactive nodefault

%{
#include "calculator.h"

#define YY_DECL int flex_token (uintptr_t *value)
%}

%%
[ \n]+  ;
[0-9]+  return *value = number_at (yytext), NUMBER;
.       return *yytext;
%%

uintptr_t flex_and_bison_calculate (char *text, size_t length) {
  uintptr_t result;
  yy_scan_buffer (text, length + 2); /* in place */
  calculator_parse (&result, NULL);
  yylex_destroy ();
  return result;
}
