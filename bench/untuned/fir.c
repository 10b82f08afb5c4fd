#include <stdint.h>
enum { size = 200000 };
static double taps[32], signal[size + 31], out[size];

int64_t run(int64_t rounds) {
  for (int t = 0; t < 32; t++) taps[t] = t * (31 - t);
  for (int64_t i = 0; i < size + 31; i++) signal[i] = i * i % 101;
  double total = 0;
  for (int64_t round = 1; round <= rounds; round++) {
    signal[round] = round;
    for (int i = 0; i < size; i++) {
      double sum = 0;
      for (int t = 0; t < 32; t++) sum += taps[t] * signal[i + t];
      out[i] = sum;
    }
    total += out[round];
  }
  return total;
}
