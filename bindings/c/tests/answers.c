/* Every function, against known answers and with bad arguments. */
#include <eigenhone.h>

#include "check.h"

/* The largest order, and the leading dimension, which leaves gaps. */
enum { N = 64, LD = N + 3 };

/* The eigenvalues. The first two are equal. */
static int value(int j) { return j < 2 ? 2 : j * j / 2 + 1; }

/* n*n times entry (i, j) of Q D Q, for the reflector Q = I - (2/n) 11'. For n a power of two, nothing
 * rounds. */
static long reflected(int n, int i, int j) {
  long total = 0;
  for (int k = 0; k < n; k++) total += value(k);
  return (i == j) * (long)n * n * value(i) - 2L * n * (value(i) + value(j)) + 4 * total;
}

/* The workspace of a few pairs, which all types share. */
static double few_work[3 << 17];

#define REAL float
#define DELTA 1e-5f
#define REPORT eigenhone_report_f32
#define FEW_REPORT eigenhone_few_report_f32
#define PROOF eigenhone_proof_f32
#define OUTCOME eigenhone_outcome_f32

#define ENTRY float
#define NAME(rest) eigenhone_s##rest
#define UNIT 1
#include "answers.inc"

#define ENTRY eigenhone_complex_float
#define NAME(rest) eigenhone_c##rest
#define UNIT __builtin_complex(0.0f, 1.0f)
#include "answers.inc"

#undef REAL
#undef DELTA
#undef REPORT
#undef FEW_REPORT
#undef PROOF
#undef OUTCOME
#define REAL double
#define DELTA 1e-13
#define REPORT eigenhone_report_f64
#define FEW_REPORT eigenhone_few_report_f64
#define PROOF eigenhone_proof_f64
#define OUTCOME eigenhone_outcome_f64

#define ENTRY double
#define NAME(rest) eigenhone_d##rest
#define UNIT 1
#include "answers.inc"

#define ENTRY eigenhone_complex_double
#define NAME(rest) eigenhone_z##rest
#define UNIT __builtin_complex(0.0, 1.0)
#include "answers.inc"

/* The macros are cut to the widest vectors, those of x86-64. Other processors need less. */
static int is_near_above(ptrdiff_t constant, ptrdiff_t least, int n) {
#ifdef __x86_64__
  if (constant > least + 80 * n + 16) return 0;
#endif
  return least >= n && least <= constant;
}

static void the_macros_are_enough(void) {
  for (int n = 0; n <= 20000; n++) {
    CHECK(EIGENHONE_SMALL_LWORK(n) == eigenhone_small_lwork(n));
    CHECK(is_near_above(EIGENHONE_SOLVE_LWORK(n), eigenhone_solve_lwork(n), n));
    CHECK(is_near_above(EIGENHONE_SOLVE_GENERALIZED_LWORK(n), eigenhone_solve_generalized_lwork(n), n));
    CHECK(is_near_above(EIGENHONE_CERTIFY_LWORK(n), eigenhone_certify_lwork(n), n));
    CHECK(is_near_above(EIGENHONE_CERTIFY_GENERALIZED_LWORK(n), eigenhone_certify_generalized_lwork(n), n));
    if (failures) return;
  }
  CHECK(eigenhone_solve_lwork(-1) == -1 && eigenhone_small_lwork(0x7FFFFFFF) == -1);
}

static void each_status_has_its_message(void) {
  const char *unknown = eigenhone_message(99);
  for (int status = EIGENHONE_SINGULAR_PENCIL; status <= EIGENHONE_SOME_NOT_MET; status++)
    CHECK(eigenhone_message(status) != unknown && eigenhone_message(status)[0] != 0);
}

int main(void) {
  CHECK(eigenhone_self_test() == EIGENHONE_OK);
  the_macros_are_enough();
  each_status_has_its_message();
  eigenhone_scheck();
  eigenhone_dcheck();
  eigenhone_ccheck();
  eigenhone_zcheck();
  say(failures ? "some checks failed\n" : "all checks passed\n");
  return failures != 0;
}
