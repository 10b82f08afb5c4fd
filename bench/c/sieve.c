// bench/ml/sieve.ml in C, without its bounds checks.
#include <stdio.h>
#include <stdlib.h>

static long primes_below(long n) {
  char* composite = calloc(n, 1);
  if (!composite) abort();
  long count = 0;
  for (long i = 2; i < n; i++) {
    if (composite[i]) continue;
    count++;
    for (long j = i * i; j < n; j += i) composite[j] = 1;
  }
  free(composite);
  return count;
}

int main(void) {
  long rounds = 0, total = 0;
  if (scanf("%ld", &rounds) != 1) return 1;
  for (long round = 1; round <= rounds; round++) total += primes_below(500000 + round);
  printf("%ld\n", total);
}
