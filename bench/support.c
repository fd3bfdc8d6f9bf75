/* Implements support.h. */
#include "support.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void die (const char *message) {
  fprintf (stderr, "benchmark: %s\n", message);
  exit (1);
}

void *allocate (size_t size) {
  void *block = malloc (size);
  if (block == NULL) die ("no memory");
  return block;
}

double now_ms (void) {
  struct timespec t;
  clock_gettime (CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e3 + t.tv_nsec / 1e6;
}

char *read_file (const char *path) {
  char *text = NULL;
  size_t room = 0;
  FILE *file = fopen (path, "r");
  if (file == NULL || getdelim (&text, &room, '\0', file) < 0) {
    perror (path);
    die ("cannot read an input");
  }
  fclose (file);
  return text;
}

short *c_tokens_in (const char *path, bool typedefs_resolved) {
  char *text = read_file (path);
  short *tokens = allocate ((strlen (text) / 2 + 2) * sizeof *tokens), *next = tokens;
  for (char *word = strtok (text, " \n"); word != NULL; word = strtok (NULL, " \n")) {
    int code = atoi (word);
    *next++ = code == TYPE_NAME && !typedefs_resolved ? IDENT : code;
  }
  *next = -1;
  free (text);
  return tokens;
}

short *c_tokens (bool typedefs_resolved) { return c_tokens_in ("sqlite.tokens", typedefs_resolved); }

short *repeated_tokens (const char *pattern, size_t count) {
  size_t period = strlen (pattern);
  short *tokens = allocate ((count + 1) * sizeof *tokens);
  for (size_t i = 0; i < count; i++) tokens[i] = pattern[i % period];
  tokens[count] = -1;
  return tokens;
}

bool wanted (const char *name, char **prefixes) {
  for (char **prefix = prefixes; *prefix != NULL; prefix++)
    if (strncmp (name, *prefix, strlen (*prefix)) == 0) return true;
  return *prefixes == NULL;
}

uint64_t random_seed;

unsigned random_below (unsigned bound) {
  random_seed = random_seed * 6364136223846793005 + 1442695040888963407;
  return (random_seed >> 33) % bound;
}

const short *cursor;

int read_token (void **attr) {
  *attr = (void *) cursor;
  return *cursor++;
}

static void on_syntax_error (const char *nonterm, bool after GP_UNUSED, const char *token, void *attr GP_UNUSED,
                             const char *stop GP_UNUSED, void *stop_attr GP_UNUSED) {
  fprintf (stderr, "%s on token %s\n", nonterm, token);
  die ("Gecko reported a syntax error");
}

struct grammar *load (const char *description) {
  struct grammar *g = gp_create_grammar ();
  if (g == NULL) die ("no memory");
  if (gp_parse_grammar (g, true, description) != 0) die (gp_error_message (g));
  gp_set_syntax_error (g, on_syntax_error);
  return g;
}

struct gp_tree_node *parse (struct grammar *g, int (*reader) (void **attr)) {
  struct gp_tree_node *root;
  int ambiguity;
  if (gp_parse (g, reader, &root, &ambiguity, NULL) != 0) die (gp_error_message (g));
  if (cursor[-1] != -1) die ("Gecko stopped early");
  return root;
}

static double peak_bytes (void) {
  struct rusage usage;
  getrusage (RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return usage.ru_maxrss;
#else
  return usage.ru_maxrss * 1024.0;
#endif
}

struct cost cost_so_far (void) { return (struct cost){.ms = now_ms (), .peak = peak_bytes ()}; }

struct cost cost_since (struct cost start) {
  struct cost now = cost_so_far ();
  return (struct cost){.ms = now.ms - start.ms, .peak = now.peak, .added = now.peak - start.peak};
}

struct cost measure (struct cost (*run) (const void *job), const void *job, int rounds) {
  struct cost best = {0};
  struct cost *shared = mmap (NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) die ("no memory");
  fflush (stdout);
  for (int round = 0; round < rounds; round++) {
    int status;
    pid_t child = fork ();
    if (child == 0) *shared = run (job), _exit (0);
    if (child < 0 || waitpid (child, &status, 0) < 0 || status != 0) die ("a measurement failed");
    if (round == 0 || shared->ms < best.ms) best = *shared;
  }
  munmap (shared, sizeof *shared);
  return best;
}

void print_growth_heading (const char *title, int factor) {
  printf ("\n%-20s %10s %6dn ms %8s %10s %6dn MB %8s\n", title, "n ms", factor, "ratio", "n MB", factor, "ratio");
}

void print_growth (const char *name, struct cost small, struct cost large) {
  printf ("%-20s %10.2f %10.2f %8.2f %10.2f %10.2f", name, small.ms, large.ms, large.ms / small.ms, small.added / MB,
          large.added / MB);
  if (small.added >= MB) printf (" %8.2f", large.added / small.added); /* below that it is the kernel's rounding */
  printf ("\n");
}
