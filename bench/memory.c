/* Measures what a tree costs, the peak memory of a parse, and how time and memory grow with the input.  Each parse runs
   in a process of its own, so that it has its own peak and pays for its own page faults. */
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support.h"

enum { ROUNDS = 5 };
static const double MB = 1 << 20;

/* On "abab...", the stack forks at each 'b', and the two sides merge at the next 'a'. */
static const char FORKS[] = "S : I | S I ; I : A 'b' | B 'b' ; A : 'a' ; B : 'a' ;";

struct job {
  const char *description;
  const char *pattern; /* NULL for the tokens of real C */
  size_t length;       /* of the tokens made from the pattern */
  size_t copies;       /* how often the tokens are read, end to end */
};

struct result {
  double ms;
  double peak, added;  /* resident bytes: the most in the process, and the part of that which the parse added */
  double held, needed; /* bytes: from parse_alloc after the parse, and in the tree's nodes and child arrays */
};

static const short *first_token;
static size_t copies_left, bytes_held;

static int read_copies (void **attr) {
  if (*cursor < 0 && --copies_left > 0) cursor = first_token;
  return read_token (attr);
}

static void *counting_alloc (size_t size) {
  max_align_t *header = allocate (sizeof *header + size);
  bytes_held += *(size_t *) header = size;
  return header + 1;
}

static void counting_free (void *block) {
  max_align_t *header = (max_align_t *) block - 1;
  bytes_held -= *(size_t *) header;
  free (header);
}

static bool add_node_size (struct gp_tree_node *node, struct gp_tree_node *parent GP_UNUSED, void *bytes) {
  size_t pointers = node->type == GP_ANODE ? node->val.anode.children_num + 1 : 0;
  *(double *) bytes += sizeof *node + pointers * sizeof node;
  return true;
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

static struct result run (struct job job) {
  struct result result = {0};
  struct grammar *g = load (job.description);
  gp_set_parse_alloc (g, counting_alloc), gp_set_parse_free (g, counting_free);
  cursor = first_token = job.pattern != NULL ? repeated_tokens (job.pattern, job.length) : c_tokens (false);
  copies_left = job.copies;
  double before = peak_bytes (), start = now_ms ();
  struct gp_tree_node *root = parse (g, read_copies);
  result.ms = now_ms () - start;
  result.peak = peak_bytes (), result.added = result.peak - before, result.held = bytes_held;
  gp_traverse_tree (g, root, add_node_size, NULL, &result.needed);
  return result;
}

/* The quickest of several runs, each in a child process. */
static struct result measure (struct job job, int rounds) {
  struct result best = {0};
  struct result *shared = mmap (NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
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

static void print_tree_cost (const char *name, struct job job) {
  struct result r = measure (job, 1);
  printf ("%-20s %10.2f %10.2f %8.3f\n", name, r.held / MB, r.needed / MB, r.held / r.needed);
}

static void print_peak (const char *name, struct job job) {
  printf ("%-20s %10.2f\n", name, measure (job, 1).peak / MB);
}

static void print_growth (const char *name, struct job job) {
  struct result small = measure (job, ROUNDS);
  job.copies *= 10;
  struct result large = measure (job, ROUNDS);
  printf ("%-20s %10.2f %10.2f %8.2f %10.2f %10.2f", name, small.ms, large.ms, large.ms / small.ms, small.added / MB,
          large.added / MB);
  if (small.added >= MB) printf (" %8.2f", large.added / small.added); /* below that it is the kernel's rounding */
  printf ("\n");
}

int main (void) {
  struct job c = {read_file ("c11.tree"), NULL, 0, 1}, loose = {read_file ("c11-loose.tree"), NULL, 0, 1};

  printf ("%-20s %10s %10s %8s\n", "cost of a tree", "held MB", "nodes MB", "ratio");
  print_tree_cost ("ambiguous-tree", c);
  print_tree_cost ("loose-tree", loose);

  printf ("\n%-20s %10s\n", "whole process", "peak MB");
  print_peak ("forks-20M", (struct job){FORKS, "ab", 1000, 20000});
  print_peak ("sum-200", (struct job){AMBIGUOUS_SUM, "a+", 401, 1});

  printf ("\n%-20s %10s %10s %8s %10s %10s %8s\n", "growth", "n ms", "10n ms", "ratio", "n MB", "10n MB", "ratio");
  print_growth ("ambiguous-tree", c);
  print_growth ("forks-2M", (struct job){FORKS, "ab", 1000, 2000});
  return 0;
}
