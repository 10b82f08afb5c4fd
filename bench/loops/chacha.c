#include <stdint.h>
static uint32_t state[16], x[16];
static uint32_t rotate(uint32_t v, int n) { return v << n | v >> (32 - n); }

static inline void quarter(int a, int b, int c, int d) {
  x[a] += x[b], x[d] = rotate(x[d] ^ x[a], 16), x[c] += x[d], x[b] = rotate(x[b] ^ x[c], 12);
  x[a] += x[b], x[d] = rotate(x[d] ^ x[a], 8), x[c] += x[d], x[b] = rotate(x[b] ^ x[c], 7);
}

int64_t run(int64_t rounds) {
  for (uint32_t i = 0; i < 16; i++) state[i] = (i + 1) * 0x9E3779B1;
  uint32_t sum = 0;
  for (int64_t round = 1; round <= rounds; round++) {
    state[12] = round;
    for (int i = 0; i < 16; i++) x[i] = state[i];
    for (int i = 0; i < 10; i++) {
      quarter(0, 4, 8, 12), quarter(1, 5, 9, 13), quarter(2, 6, 10, 14), quarter(3, 7, 11, 15);
      quarter(0, 5, 10, 15), quarter(1, 6, 11, 12), quarter(2, 7, 8, 13), quarter(3, 4, 9, 14);
    }
    for (int i = 0; i < 16; i++) x[i] += state[i];
    sum ^= x[round & 15];
  }
  return sum;
}
