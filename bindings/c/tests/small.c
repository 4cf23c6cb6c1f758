/* The small path alone, to be run, weighed and searched. */
#include <eigenhone.h>

#include "check.h"

int main(void) {
  static const float a[4] = {41, -12, -12, 34};
  static float w[2], x[4], work[EIGENHONE_SMALL_LWORK(2)];
  CHECK(eigenhone_ssolve_small('L', 2, a, 2, 1e-6f, w, x, 2, work, EIGENHONE_SMALL_LWORK(2), 0, 0) == 0);
  CHECK(__builtin_fabsf(w[0] - 25) <= 25e-6f && __builtin_fabsf(x[0] - 0.6f) <= 1e-6f);
  return failures;
}
