#include <stdint.h>
enum { size = 1000000 };
static uint8_t classes[256], text[size];
static int moves[9 * 12];

int64_t run(int64_t rounds) {
  for (int c = 0; c < 256; c++) classes[c] = c * 7 % 12;
  for (int i = 0; i < 9 * 12; i++) moves[i] = (i * i + 3) % 9;
  for (int64_t i = 0; i < size; i++) text[i] = i * i + i / 7;
  uint32_t hash = 2166136261;
  while (rounds--)
    for (int i = 0, state = 0; i < size; i++) {
      state = moves[state * 12 + classes[text[i]]];
      hash = (hash ^ state) * 16777619;
    }
  return hash;
}
