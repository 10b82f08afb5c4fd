#include <stdint.h>
enum { side = 256 };
static int64_t a[side * side], b[side * side];

static void step(const int64_t* old, int64_t* next) {
  for (int y = 1; y < side - 1; y++)
    for (int x = 1; x < side - 1; x++) {
      const int64_t* p = old + y * side + x;
      int64_t near = p[-side - 1] + p[-side] + p[-side + 1] + p[-1] + p[1] + p[side - 1] + p[side] + p[side + 1];
      next[y * side + x] = (near | *p) == 3;
    }
}

int64_t run(int64_t rounds) {
  for (int64_t i = 0; i < side * side; i++) a[i] = (i * i / 13 + i / 7) & 1;
  while (rounds--) step(a, b), step(b, a);
  int64_t sum = 0;
  for (int i = 0; i < side * side; i++) sum += a[i];
  return sum;
}
