/* Prints the 5 MB of JSON that the race parses, for the benchmarks that are not in C. */
#include "json.h"

int main (void) {
  struct text json = {.at_least = 5000000};
  return fputs (generate_json (&json)->bytes, stdout) < 0;
}
