#include <stdint.h>
enum { side = 200 };
static double a[side][side], b[side][side];

static void step(double (*source)[side], double (*target)[side]) {
  for (int y = 1; y < side - 1; y++)
    for (int x = 1; x < side - 1; x++)
      target[y][x] = 0.25 * (source[y - 1][x] + source[y + 1][x] + source[y][x - 1] + source[y][x + 1]);
}

int64_t run(int64_t rounds) {
  for (int y = 0; y < side; y++)
    for (int x = 0; x < side; x++) a[y][x] = b[y][x] = x * y & 255;
  while (rounds--) step(a, b), step(b, a);
  return a[100][100] * 1e6;
}
