#include <stdint.h>
static uint32_t k[64], state[8], w[64];
static uint32_t rotate(uint32_t x, int n) { return x >> n | x << (32 - n); }

static void compress(void) {
  for (int i = 16; i < 64; i++) {
    uint32_t x = w[i - 15], y = w[i - 2];
    w[i] = w[i - 16] + (rotate(x, 7) ^ rotate(x, 18) ^ x >> 3) + w[i - 7] + (rotate(y, 17) ^ rotate(y, 19) ^ y >> 10);
  }
  uint32_t a = state[0], b = state[1], c = state[2], d = state[3], e = state[4], f = state[5], g = state[6],
           h = state[7];
  for (int i = 0; i < 64; i++) {
    uint32_t t1 = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + k[i] + w[i];
    uint32_t t2 = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    h = g, g = f, f = e, e = d + t1, d = c, c = b, b = a, a = t1 + t2;
  }
  state[0] += a, state[1] += b, state[2] += c, state[3] += d, state[4] += e, state[5] += f, state[6] += g,
      state[7] += h;
}

int64_t run(int64_t rounds) {
  for (uint32_t i = 0; i < 64; i++) k[i] = (i + 1) * 0x9E3779B1;
  for (int i = 0; i < 8; i++) state[i] = k[i + 3];
  for (int64_t round = 1; round <= rounds; round++) {
    for (int i = 0; i < 16; i++) w[i] = round + i;
    compress();
  }
  uint32_t sum = 0;
  for (int i = 0; i < 8; i++) sum ^= state[i];
  return sum;
}
