#include <stdint.h>
enum { size = 300000 };
static uint8_t colours[3 * size], image[size];

int64_t run(int64_t rounds) {
  for (int64_t i = 0; i < 3 * size; i++) colours[i] = i * i + i / 7;
  int64_t sum = 0;
  for (int round = 1; round <= rounds; round++) {
    for (int i = 0; i < size; i++)
      image[i] = (77 * colours[3 * i] + 150 * colours[3 * i + 1] + 29 * colours[3 * i + 2]) >> 8;
    for (int i = 0; i < size; i++) {
      int v = image[i] + round % 200 - 100;
      image[i] = v < 0 ? 0 : v > 255 ? 255 : v;
    }
    sum += image[round];
  }
  return sum;
}
