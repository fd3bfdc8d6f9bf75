/* A parse with recovery fits on a thread with a 16 KB stack, as with the original.  The frames of a debug build are
   larger, so tests/install.sh runs this against the installed library. */
#include <pthread.h>
#include <stdint.h>

#include <gecko_ext.h>

static const char *input;
static int errors;

static int read_token (void **attr) {
  *attr = (void *) input;
  return *input != '\0' ? *input++ : -1;
}

static void count_error (const char *nonterminal GP_UNUSED, bool after GP_UNUSED, const char *token GP_UNUSED,
                         void *attr GP_UNUSED, const char *stop GP_UNUSED, void *stop_attr GP_UNUSED) {
  errors++;
}

static void *parse (void *g) {
  struct gp_tree_node *root;
  int ambiguity;
  input = "a+a+a+a;a++a;a+a;a+a;", errors = 0;
  int code = gp_parse (g, read_token, &root, &ambiguity, NULL);
  gp_free_tree (g, root);
  return (void *) (intptr_t) (code == 0 && ambiguity > 0 && errors == 1);
}

int main (void) {
  pthread_attr_t small;
  pthread_attr_init (&small);
  if (pthread_attr_setstacksize (&small, 16 * 1024) != 0) return puts ("no thread here can have so small a stack") < 0;
  for (int variant = 0; variant < 16; variant++) {
    struct grammar *g = gp_create_grammar ();
    gp_parse_grammar (g, true, "L : | L E ';' # list (0 1) ; E : 'a' # 0 | E '+' E # add (0 2) ;");
    gp_set_syntax_error (g, count_error);
    gp_set_parse_arena (g, variant & 1);
    gp_set_keep_all (g, variant & 2);
    gp_set_stack_limit (g, variant & 4 ? 1 : GP_DEFAULT_STACK_LIMIT);
    gp_set_recovery_mode (g, variant & 8 ? GP_RECOVERY_REPAIR : GP_RECOVERY_SKIP);
    pthread_t thread;
    void *is_right;
    if (pthread_create (&thread, &small, parse, g) != 0 || pthread_join (thread, &is_right) != 0 || !is_right) return 1;
    gp_fin (g);
  }
  return 0;
}
