// bench/core/fib.ml in C.
#include <stdio.h>

static long fib(long n) { return n == 0 ? 0 : n - 1 == 0 ? 1 : fib(n - 1) + fib(n - 2); }

int main(void) { printf("%ld\n", fib(40)); }
