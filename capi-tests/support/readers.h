/* Readers for gp_read_grammar that serve a grammar written as tables.  Each call overwrites what the
   one before handed out, so a library that fails to copy it gets a wrong grammar. */
#ifndef READERS_H
#define READERS_H

#include "check.h"

enum { NONE = -1, NIL = GP_NIL_TRANSLATION_NUMBER };

typedef struct {
  const char *name;
  int code, priority, assoc;
} terminal_t;

typedef struct {
  const char *lhs, *rhs[4], *anode;
  int translation[4], guard;
} rule_t;

/* Each table ends at its first entry without a name. */
typedef struct {
  terminal_t terminals[6];
  rule_t rules[7];
} tables_t;

static __thread struct {
  const terminal_t *terminal;
  const rule_t *rule;
  rule_t lent;
  char names[8][16];
} reading;

static inline const char *lend (size_t slot, const char *name) {
  strcpy (reading.names[slot], name ? name : "stale");
  return name ? reading.names[slot] : NULL;
}

static inline const char *read_terminal (int *code, int *priority, enum gp_assoc *assoc) {
  const terminal_t *terminal = reading.terminal++;
  *code = terminal->code, *priority = terminal->priority;
  memcpy (assoc, &terminal->assoc, sizeof *assoc);
  return lend (0, terminal->name);
}

static inline const char *read_rule (const char ***rhs, const char **anode, int **translation, int *guard) {
  CHECK (reading.terminal[-1].name == NULL);
  rule_t *rule = &reading.lent;
  *rule = *reading.rule++;
  for (size_t i = 0; i < COUNT (rule->rhs); i++) rule->rhs[i] = lend (2 + i, rule->rhs[i]);
  *rhs = rule->rhs, *anode = lend (1, rule->anode), *translation = rule->translation, *guard = rule->guard;
  return lend (0, rule->lhs);
}

static inline void start_reading (const tables_t *tables) {
  reading.terminal = tables->terminals, reading.rule = tables->rules;
}

static inline int read_tables (struct grammar *g, bool strict, const tables_t *tables) {
  start_reading (tables);
  return gp_read_grammar (g, strict, read_terminal, read_rule);
}

#endif
