/* The small path alone, to be run, weighed and searched. */
#include <eigenhone.h>

#include "check.h"

/* Only a hard-float build takes its square roots and fused multiply-adds from the unit. The others call routines. */
#ifdef __ARM_PCS_VFP
enum { MOST_STACK = 1024 };
#else
enum { MOST_STACK = 1088 };
#endif
enum { PAINT = 0x5EED5EED, WORDS = 1024 };

int main(void) {
  /* The eigenvalues are 25, 25 and 50, so that the deepest calls are made. */
  static const float a[9] = {41, -12, 0, -12, 34, 0, 0, 0, 25};
  static float w[3], x[9], work[EIGENHONE_SMALL_LWORK(3)];
  volatile int *top;
  __asm__ volatile("mov %0, sp" : "=r"(top));
  for (int word = 1; word <= WORDS; word++) top[-word] = PAINT;
  int status = eigenhone_ssolve_small('L', 3, a, 3, 1e-6f, w, x, 3, work, EIGENHONE_SMALL_LWORK(3), 0, 0), used = 4 * WORDS;
  while (top[-used / 4] == PAINT) used -= 4;

  CHECK(status == 0 && __builtin_fabsf(w[2] - 50) <= 50e-6f && __builtin_fabsf(x[6] - 0.8f) <= 1e-6f);
  CHECK(used <= MOST_STACK);
  static char line[] = "     bytes of stack\n";
  for (int digit = 3; used > 0; digit--, used /= 10) line[digit] = (char)('0' + used % 10);
  say(line);
  return failures;
}
