#include <stdint.h>
enum { size = 300000 };
static uint8_t state[256], data[size];

int64_t run(int64_t rounds) {
  for (int i = 0; i < 256; i++) state[i] = i * 167;
  for (int i = 0; i < size; i++) data[i] = 'x';
  uint32_t sum = 0;
  while (rounds--) {
    uint32_t i = 0, j = 0, a = 1, b = 0;
    for (int at = 0; at < size; at++) {
      i = (i + 1) & 255, j = (j + state[i]) & 255;
      uint8_t x = state[i], y = state[j];
      state[i] = y, state[j] = x;
      data[at] ^= state[(x + y) & 255];
    }
    for (int at = 0; at < size; at++) a = (a + data[at]) % 65521, b = (b + a) % 65521;
    sum ^= b << 16 | a;
  }
  return sum;
}
