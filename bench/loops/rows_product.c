#include <stdint.h>
enum { n = 300 };
static double a[n][n], b[n][n], c[n][n];

int64_t run(int64_t rounds) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) a[i][j] = (i + j) % 7, b[i][j] = (i + j) % 5;
  double sum = 0;
  for (int64_t round = 1; round <= rounds; round++) {
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) {
        c[i][j] = 0;
        for (int k = 0; k < n; k++) c[i][j] += a[i][k] * b[k][j];
      }
    sum += c[round][round];
  }
  return sum;
}
