#include <stdint.h>
enum { w = 800, h = 600 };
static uint8_t image[w * h], found[w * h];
static int magnitude(int v) { return v < 0 ? -v : v; }

int64_t run(int64_t rounds) {
  for (int64_t i = 0; i < w * h; i++) image[i] = (i * i + i / 7) & 31;
  int64_t sum = 0;
  for (int64_t round = 1; round <= rounds; round++) {
    image[round * 801] = sum;
    for (int y = 1; y < h - 1; y++)
      for (int x = 1; x < w - 1; x++) {
        const uint8_t* p = image + y * w + x;
        int across = p[1 - w] + 2 * p[1] + p[1 + w] - p[-1 - w] - 2 * p[-1] - p[w - 1];
        int down = p[w - 1] + 2 * p[w] + p[w + 1] - p[-1 - w] - 2 * p[-w] - p[1 - w];
        int strength = magnitude(across) + magnitude(down);
        found[y * w + x] = strength > 255 ? 255 : strength;
      }
    sum += found[round * 801 + 1];
  }
  return sum;
}
