#include <stdint.h>
enum { size = 1000000 };
static uint8_t data[size];
static uint32_t rotate(uint32_t v, int n) { return v << n | v >> (32 - n); }

int64_t run(int64_t rounds) {
  for (int64_t i = 0; i < size; i++) data[i] = i * i + i / 7;
  uint32_t h = 0;
  while (rounds--)
    for (const uint8_t* p = data; p + 4 <= data + size; p += 4) {
      uint32_t k = p[0] | p[1] << 8 | p[2] << 16 | (uint32_t)p[3] << 24;
      h = rotate(h ^ rotate(k * 0xcc9e2d51, 15) * 0x1b873593, 13) * 5 + 0xe6546b64;
    }
  return (int32_t)h;
}
