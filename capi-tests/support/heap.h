/* Counts the heap blocks of the library and the program, and refuses requests on demand.
   tests/capi.rs links a program that includes this file with --wrap for each function below. */
#ifndef HEAP_H
#define HEAP_H

#include <errno.h>
#include <malloc.h>

#include "check.h"

static struct {
  long blocks, bytes, peak_bytes;
  long requests, first_refused, last_refused, refusals;
} heap;

/* Refuses request number `nth` from now, counted from 1, and with `for_good` all later ones. */
static inline void refuse_request (long nth, bool for_good) {
  heap.requests = heap.refusals = 0, heap.first_refused = nth, heap.last_refused = for_good ? LONG_MAX : nth;
}

/* Grants all requests again, and tells whether one was refused. */
static inline bool stop_refusing (void) {
  heap.last_refused = 0;
  return heap.refusals > 0;
}

static inline bool refused (void) {
  heap.requests++;
  if (heap.requests < heap.first_refused || heap.requests > heap.last_refused) return false;
  heap.refusals++;
  return true;
}

static inline void *account (void *block, long sign) {
  if (block == NULL) return NULL;
  heap.blocks += sign, heap.bytes += sign * (long) malloc_usable_size (block);
  if (heap.bytes > heap.peak_bytes) heap.peak_bytes = heap.bytes;
  return block;
}

#ifdef __cplusplus
extern "C" {
#endif

void *__real_malloc (size_t);
void *__real_calloc (size_t, size_t);
void *__real_realloc (void *, size_t);
int __real_posix_memalign (void **, size_t, size_t);
void __real_free (void *);

void *__wrap_malloc (size_t size) { return refused () ? NULL : account (__real_malloc (size), 1); }

void *__wrap_calloc (size_t count, size_t size) { return refused () ? NULL : account (__real_calloc (count, size), 1); }

void *__wrap_realloc (void *block, size_t size) {
  return refused () ? NULL : account (__real_realloc (account (block, -1), size), 1);
}

int __wrap_posix_memalign (void **block, size_t alignment, size_t size) {
  int code = refused () ? ENOMEM : __real_posix_memalign (block, alignment, size);
  if (code == 0) account (*block, 1);
  return code;
}

void __wrap_free (void *block) { __real_free (account (block, -1)); }

#ifdef __cplusplus
}
#endif

#endif
