/* The tokens of examples/json.gecko for Flex, with its fastest tables.  A string must be UTF-8 here too. */
%option prefix="json_" full 8bit noyywrap nounput noinput never-interactive nodefault

%{
#include "json.h"
#include "json.tab.h"

static const char *base;
#define TOKEN(code) return json_lval = yytext, json_lloc = (struct range){yytext - base, yytext - base + yyleng}, code
%}

TAIL  [\x80-\xBF]
TWO   [\xC2-\xDF]{TAIL}
THREE (\xE0[\xA0-\xBF]|\xED[\x80-\x9F]|[\xE1-\xEC\xEE\xEF]{TAIL}){TAIL}
FOUR  (\xF0[\x90-\xBF]|\xF4[\x80-\x8F]|[\xF1-\xF3]{TAIL}){TAIL}{TAIL}
PLAIN [^"\\\x00-\x1F\x80-\xFF]|{TWO}|{THREE}|{FOUR}

%%
[ \t\n\r]+                                           ;
\"({PLAIN}|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*\"       TOKEN (STRING);
-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?       TOKEN (NUMBER);
true                                                 TOKEN (TRUE);
false                                                TOKEN (FALSE);
null                                                 TOKEN (NUL);
.                                                    TOKEN (*yytext);
%%

struct gp_tree_node *flex_and_bison (char *text, size_t length) {
  void *root;
  base = text;
  yy_scan_buffer (text, length + 2); /* in place */
  json_parse (&root);
  yylex_destroy ();
  return root;
}
