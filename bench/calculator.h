/* What the calculators of Gecko and of Bison share. */
#ifndef CALCULATOR_H
#define CALCULATOR_H

#include "support.h"

enum { NUMBER = 256 };

static inline uintptr_t number_at (const char *digits) {
  uintptr_t value = 0;
  for (; *digits >= '0' && *digits <= '9'; digits++) value = 10 * value + (*digits - '0');
  return value;
}

/* Code 0 is the end. */
struct token {
  short code, value;
};

int flex_token (uintptr_t *value);
int calculator_parse (uintptr_t *result, const struct token *next);

/* The text must be followed by two NULs. */
uintptr_t flex_and_bison_calculate (char *text, size_t length);

#endif
