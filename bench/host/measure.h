/* What the benchmarks of a host share. */
#ifndef MEASURE_H
#define MEASURE_H

#include <stdio.h>
#include <stdlib.h>
#include <tal.h>
#include <time.h>

static tal_error error;

static void must(tal_status status) {
  if (status == TAL_OK) return;
  fprintf(stderr, "error: %s\n", error.message);
  exit(1);
}

static double nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

static int by_size(const void* a, const void* b) {
  return (*(const double*)a > *(const double*)b) - (*(const double*)a < *(const double*)b);
}

enum { most_batches = 20000 };

/* Nanoseconds for one step, in the median batch. */
static double median(void (*step)(void), int steps, int batches) {
  static double times[most_batches];
  for (int batch = 0; batch < batches; ++batch) {
    const double before = nanoseconds();
    for (int i = 0; i < steps; ++i) step();
    times[batch] = (nanoseconds() - before) / steps;
  }
  qsort(times, (size_t)batches, sizeof *times, by_size);
  return times[batches / 2];
}

#endif
