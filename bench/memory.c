/* Measures what a tree costs, the peak memory of a parse, and how time and memory grow with the input. */
#include "support.h"

enum { ROUNDS = 5 };

/* On "abab...", the stack forks at each 'b', and the two sides merge at the next 'a'. */
static const char FORKS[] = "S : I | S I ; I : A 'b' | B 'b' ; A : 'a' ; B : 'a' ;";

struct job {
  const char *description;
  const char *pattern; /* NULL for the tokens of real C */
  size_t length;       /* of the tokens made from the pattern */
  size_t copies;       /* how often the tokens are read, end to end */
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

static struct cost run (const void *argument) {
  struct job job = *(const struct job *) argument;
  struct grammar *g = load (job.description);
  gp_set_parse_alloc (g, counting_alloc), gp_set_parse_free (g, counting_free);
  cursor = first_token = job.pattern != NULL ? repeated_tokens (job.pattern, job.length) : c_tokens (false);
  copies_left = job.copies;
  struct cost start = cost_so_far ();
  struct gp_tree_node *root = parse (g, read_copies);
  struct cost result = cost_since (start);
  result.held = bytes_held;
  gp_traverse_tree (g, root, add_node_size, NULL, &result.needed);
  return result;
}

static void print_tree_cost (const char *name, struct job job) {
  struct cost r = measure (run, &job, 1);
  printf ("%-20s %10.2f %10.2f %8.3f\n", name, r.held / MB, r.needed / MB, r.held / r.needed);
}

static void print_peak (const char *name, struct job job) {
  printf ("%-20s %10.2f\n", name, measure (run, &job, 1).peak / MB);
}

static void print_tenfold (const char *name, struct job job) {
  struct job large = job;
  large.copies *= 10;
  print_growth (name, measure (run, &job, ROUNDS), measure (run, &large, ROUNDS));
}

int main (void) {
  struct job c = {read_file ("c11.tree"), NULL, 0, 1}, loose = {read_file ("c11-loose.tree"), NULL, 0, 1};

  printf ("%-20s %10s %10s %8s\n", "cost of a tree", "held MB", "nodes MB", "ratio");
  print_tree_cost ("ambiguous-tree", c);
  print_tree_cost ("loose-tree", loose);

  printf ("\n%-20s %10s\n", "whole process", "peak MB");
  print_peak ("forks-20M", (struct job){FORKS, "ab", 1000, 20000});
  print_peak ("sum-200", (struct job){AMBIGUOUS_SUM, "a+", 401, 1});

  print_growth_heading ("growth", 10);
  print_tenfold ("ambiguous-tree", c);
  print_tenfold ("forks-2M", (struct job){FORKS, "ab", 1000, 2000});
  return 0;
}
