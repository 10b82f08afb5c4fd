#include <stdint.h>
enum { room = 100000 };
static int64_t best[room + 1];

int64_t run(int64_t items) {
  for (int64_t item = 1; item <= items; item++) {
    int64_t weight = item * 37 % 500 + 1, value = item * 91 % 700;
    for (int64_t used = room; used >= weight; used--) {
      int64_t with = best[used - weight] + value;
      best[used] = best[used] >= with ? best[used] : with;
    }
  }
  return best[room];
}
