#include <stdint.h>
enum { size = 1000000 };
static uint8_t image[size], table[256];
static int64_t counts[256];

int64_t run(int64_t rounds) {
  for (int64_t i = 0; i < size; i++) image[i] = i * i + i / 7;
  int64_t sum = 0;
  for (int64_t round = 1; round <= rounds; round++) {
    for (int i = 0; i < 256; i++) counts[i] = 0;
    for (int i = 0; i < size; i++) counts[image[i]]++;
    for (int i = 1; i < 256; i++) counts[i] += counts[i - 1];
    for (int i = 0; i < 256; i++) table[i] = counts[i] * 255 / size;
    for (int i = 0; i < size; i++) image[i] = table[image[i]];
    sum += image[round];
  }
  return sum;
}
