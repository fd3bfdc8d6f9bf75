/* In C, `a * b;` declares a pointer if `a` is a type, and multiplies if it is not.  Here an action notes each typedef, and
   the lexer asks that table about the very next name.  Names are single letters, and `#` stands for `typedef`. */
#include <ctype.h>
#include <gecko_ext.h>

enum { NAME = 256, TYPE, TYPEDEF = 0, POINTER, PRODUCT };

/* The node of a typedef ends before its semicolon, so its action has been called once that has been pushed. */
static const char description[] =
  "TERM NAME = 256 TYPE = 257 ; ANODE typedef = 0 pointer = 1 product = 2 ;\n"
  "unit : unit item ';' # unit (0 1) | ;\n"
  "item : '#' TYPE NAME # typedef (2) | TYPE '*' NAME # pointer (0 2) | NAME '*' NAME # product (0 2) ;\n";

/* The value of a token is its attribute, which is its letter. */
static void *note (void *user, const char *name GP_UNUSED, int code, void **children, size_t count GP_UNUSED) {
  bool *is_type = user;
  int first = (uintptr_t) children[0];
  if (code == TYPEDEF) is_type[first] = true;
  if (code == POINTER) printf ("%c points to %c\n", (int) (uintptr_t) children[1], first);
  if (code == PRODUCT) printf ("%c times %c\n", first, (int) (uintptr_t) children[1]);
  return NULL;
}

int main (void) {
  bool is_type[UCHAR_MAX + 1] = {['i'] = true};
  struct grammar *g = gp_create_grammar ();
  gp_parse_grammar (g, true, description);
  gp_set_recovery_mode (g, GP_RECOVERY_NONE);
  struct gp_parser *parser = gp_parser_new (g, is_type);
  gp_fin (g);
  gp_parser_set_actions (parser, NULL, note, NULL);

  for (int c; (c = getchar ()) != EOF;)
    if (!isspace (c)) gp_parser_push (parser, !isalpha (c) ? c : is_type[c] ? TYPE : NAME, (void *) (uintptr_t) c);
  int error = gp_parser_finish (parser, NULL, NULL);
  if (error != 0) fprintf (stderr, "%s\n", gp_parser_error_message (parser));
  gp_parser_free (parser);
  return error != 0;
}
