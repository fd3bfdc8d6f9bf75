/* From a description to a tree: parses a correct expression, then one with a syntax error. */
#include <gecko.h>

static const char description[] =
  "E : E '+' T # plus (0 2) | T # 0 ;\n"
  "T : T '*' F # times (0 2) | F # 0 ;\n"
  "F : 'a' # 0 | '(' E ')' # 1 ;\n";

static const char *input;

/* Each character is a token, and its attribute is its address.  A negative code ends the input. */
static int read_token (void **attr) {
  *attr = (void *) input;
  return *input != '\0' ? *input++ : -1;
}

static int show (struct grammar *g, const char *text) {
  struct gp_tree_node *root;
  int ambiguity;

  printf ("Parsing %s\n", text);
  fflush (stdout); /* syntax errors go to stderr, unless gp_set_syntax_error says otherwise */
  input = text;
  int error = gp_parse (g, read_token, &root, &ambiguity, NULL);
  if (error == 0) gp_print_translation (g, stdout, root);
  gp_free_tree (g, root);
  return error;
}

int main (void) {
  struct grammar *g = gp_create_grammar ();
  if (g == NULL) return 1;
  bool failed = gp_parse_grammar (g, true, description) || show (g, "a+a*a") || show (g, "a+*a");
  if (failed) fprintf (stderr, "%s\n", gp_error_message (g));
  gp_fin (g);
  return failed;
}
