#include <stdint.h>
enum { size = 131072 };
static uint32_t key[4] = {0x01234567, 0x89abcdef, 0x7edcba98, 0x76543210}, blocks[size];
static uint32_t mix(uint32_t v) { return (v << 4 ^ v >> 5) + v; }

int64_t run(int64_t rounds) {
  for (int i = 0; i < size; i++) blocks[i] = i;
  while (rounds--) {
    uint32_t v0 = 0, v1 = 0;
    for (int i = 0; i < size; i += 2) {
      v0 ^= blocks[i], v1 ^= blocks[i + 1];
      for (uint32_t turn = 0, sum = 0; turn < 32; turn++) {
        v0 += mix(v1) ^ (sum + key[sum & 3]);
        sum += 0x9e3779b9;
        v1 += mix(v0) ^ (sum + key[sum >> 11 & 3]);
      }
      blocks[i] = v0, blocks[i + 1] = v1;
    }
  }
  return (int32_t)blocks[size - 1];
}
