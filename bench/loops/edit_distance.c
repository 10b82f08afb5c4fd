#include <stdint.h>
enum { n = 2000 };
static uint8_t a[n], b[n];
static int64_t rows[2][n + 1];
static int64_t min(int64_t x, int64_t y) { return x < y ? x : y; }

int64_t run(int64_t rounds) {
  int64_t sum = 0;
  for (int64_t round = 1; round <= rounds; round++) {
    for (int64_t i = 0; i < n; i++) a[i] = (i * i + i / 7 * round) % 13, b[i] = (i * i + i / 7 * (round + 1)) % 13;
    for (int j = 0; j <= n; j++) rows[0][j] = j;
    for (int i = 1; i <= n; i++) {
      int64_t *up = rows[~i & 1], *here = rows[i & 1];
      here[0] = i;
      for (int j = 1; j <= n; j++) here[j] = min(min(up[j] + 1, here[j - 1] + 1), up[j - 1] + (a[i - 1] != b[j - 1]));
    }
    sum += rows[0][n];
  }
  return sum;
}
