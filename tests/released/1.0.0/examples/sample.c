/* Input for c11.gecko.  It needs no preprocessing, and has one reading. */
typedef unsigned long size_t;
extern int printf (const char *restrict format, ...) __attribute__ ((format (printf, 1, 2)));

struct point {
  double x, y;
};

static double sum (const struct point *points, size_t count) {
  double total = 0;
  for (size_t i = 0; i < count; i++) total += points[i].x * points[i].y;
  return total;
}

int main (void) {
  struct point points[] = {{1, 2}, {.x = 3, .y = 0x1p-1}};
  return printf ("%g\n", sum (points, sizeof points / sizeof *points)) < 0;
}
