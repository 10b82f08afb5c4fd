#include <stdint.h>
enum { width = 640, height = 480 };
static uint8_t a[width * height], b[width * height];

static void blur(const uint8_t* source, uint8_t* target) {
  for (int y = 1; y < height - 1; y++)
    for (int x = 1; x < width - 1; x++) {
      int sum = 0;
      for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++) sum += source[(y + dy) * width + x + dx];
      target[y * width + x] = sum / 9;
    }
}

int64_t run(int64_t rounds) {
  for (int64_t i = 0; i < width * height; i++) a[i] = i * i + i / 7;
  int64_t sum = 0;
  for (int64_t round = 1; round <= rounds; round++) {
    blur(a, b);
    blur(b, a);
    sum += a[round * 641];
  }
  return sum;
}
