/* The checks for one type of entry. Row k of a reflected matrix is multiplied by UNIT^k, and column k
 * by its conjugate. For a pencil, row and column k are also multiplied by size(k), and B has its square. */

static struct {
  ENTRY a[LD * N], b[LD * N], x[LD * N], work[EIGENHONE_SOLVE_GENERALIZED_LWORK(N)];
  REAL w[N];
} NAME(store);
#define S NAME(store)

static ENTRY NAME(turn)(int k) { return k % 4 == 0 ? 1 : UNIT * NAME(turn)(k % 4 - 1); }
static REAL NAME(size)(int k, int has_mass) { return has_mass ? (REAL)(1 << k % 5) : 1; }
static REAL NAME(square)(ENTRY z) { return __real__ z * __real__ z + __imag__ z * __imag__ z; }

/* All that is not in the triangle is NaN, and must not be read. */
static void NAME(pose)(char uplo, int n, int has_mass) {
  for (int at = 0; at < LD * N; at++) {
    int by_rows = uplo == EIGENHONE_ROWS_LOWER || uplo == EIGENHONE_ROWS_UPPER;
    int i = by_rows ? at / LD : at % LD, j = by_rows ? at % LD : at / LD;
    REAL size = NAME(size)(i, has_mass) * NAME(size)(j, has_mass);
    S.a[at] = S.b[at] = S.x[at] = (REAL)__builtin_nanf("");
    if (i >= n || j >= n || (uplo == 'L' || uplo == EIGENHONE_ROWS_LOWER ? i < j : i > j)) continue;
    S.a[at] = NAME(turn)(i + 3 * j) * (size * (REAL)reflected(n, i, j) / (REAL)(n * n));
    S.b[at] = i == j ? size : 0;
  }
}

/* Whether the values are right, and the vectors but for those of the cluster. */
static int NAME(is_right)(int n, int has_mass) {
  int right = S.x[n] != S.x[n];
  for (int j = 0; j < n; j++) {
    REAL squares = 0;
    ENTRY phase = S.x[j + j * LD] * NAME(turn)(3 * j) * (NAME(size)(j, has_mass) * n / (REAL)(n - 2));
    for (int i = 0; i < n; i++) {
      ENTRY truth = phase * NAME(turn)(i) * ((REAL)(i == j) - 2 / (REAL)n);
      squares += NAME(square)(S.x[i + j * LD] * NAME(size)(i, has_mass) - truth);
    }
    REAL length = NAME(square)(phase) - 1;
    right &= NAME(square)(S.w[j] - value(j)) <= NAME(square)(DELTA * value(j));
    right &= j < 2 || (squares <= DELTA * DELTA && length * length <= 8 * DELTA * DELTA);
  }
  return right;
}

static void NAME(solves)(char uplo, int n) {
  const eigenhone_options keep = {.keep_signs = 1}, lowest = {.first = 2, .count = 1};
  ptrdiff_t lwork = EIGENHONE_SOLVE_LWORK(n);
  REPORT report;
  PROOF proof;

  NAME(pose)(uplo, n, 0);
  CHECK(NAME(solve)(uplo, n, S.a, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, &report) == 0);
  CHECK(NAME(is_right)(n, 0) && report.estimate <= DELTA && report.value_errors[3] <= DELTA * value(3));
  CHECK(report.cluster[0] == 0 && report.cluster[1] == 0 && report.cluster[2] == 2);
  for (int i = 0; i < n; i++) S.x[i + 3 * LD] *= -3;
  S.x[5 + 2 * LD] += (REAL)0.01f;
  CHECK(NAME(refine)(uplo, n, S.a, LD, DELTA, S.w, S.x, LD, S.work, lwork, &keep, &report) == 0);
  CHECK(NAME(is_right)(n, 0) && __real__ S.x[3 + 3 * LD] < 0 && report.iterations > 0 && !report.restarted);

  lwork = EIGENHONE_CERTIFY_LWORK(n);
  CHECK(NAME(certify)(uplo, n, S.a, LD, 4 * DELTA, S.x, LD, S.work, lwork, &lowest, &proof) == 0);
  CHECK(proof.lower[2] <= value(2) && value(2) <= proof.upper[2] && proof.column[2] == 2);
  S.x[5 + 2 * LD] += (REAL)1e-4f;
  CHECK(NAME(certify)(uplo, n, S.a, LD, DELTA, S.x, LD, S.work, lwork, 0, &proof) > 0);
  CHECK(proof.bound >= (REAL)0.9e-4f && proof.group[1] == 0);

  NAME(pose)(uplo, n, 1);
  lwork = EIGENHONE_SOLVE_GENERALIZED_LWORK(n);
  CHECK(NAME(solve_generalized)(uplo, n, S.a, LD, S.b, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, 0) == 0);
  CHECK(NAME(is_right)(n, 1));
  S.x[5 + 2 * LD] += (REAL)0.01f;
  CHECK(NAME(refine_generalized)(uplo, n, S.a, LD, S.b, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, 0) == 0);
  CHECK(NAME(is_right)(n, 1));
  lwork = EIGENHONE_CERTIFY_GENERALIZED_LWORK(n);
  CHECK(NAME(certify_generalized)(uplo, n, S.a, LD, S.b, LD, 4 * DELTA, S.x, LD, S.work, lwork, 0, &proof) == 0);
  CHECK(proof.bound <= 4 * DELTA && proof.lower[3] <= value(3) && value(3) <= proof.upper[3]);
}

static void NAME(small_solves)(int n) {
  const eigenhone_options once = {.max_iterations = 1};
  const ptrdiff_t lwork = EIGENHONE_SMALL_LWORK(n);
  NAME(pose)('U', n, 0);
  CHECK(NAME(solve_small)('u', n, S.a, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, 0) == 0);
  CHECK(NAME(is_right)(n, 0));
  S.x[5 + 2 * LD] += (REAL)0.1f;
  /* One pass is too little for eigenvalues that are only just too far apart for a cluster. */
  const REAL least = sizeof(REAL) == 4 ? (REAL)2.4e-7 : (REAL)4.5e-16;
  const ENTRY first = S.a[1 + LD];
  S.a[1 + LD] *= 1 + 200 * least;
  CHECK(NAME(refine_small)('U', n, S.a, LD, least, S.w, S.x, LD, S.work, lwork, &once, 0) == EIGENHONE_ITERATION_LIMIT);
  S.a[1 + LD] = first;
  CHECK(NAME(refine_small)('U', n, S.a, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, 0) == 0);
  CHECK(NAME(is_right)(n, 0));
}

static void NAME(tracks)(int n) {
  const ptrdiff_t lwork = EIGENHONE_SMALL_LWORK(n);
  REPORT report;
  NAME(pose)('L', n, 0);
  CHECK(NAME(track)('L', n, S.a, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, 0) == 0 && NAME(is_right)(n, 0));
  for (int i = 0; i < n; i++) S.x[i + 3 * LD] *= -1;
  S.a[4 + 3 * LD] += (REAL)0.01f;
  CHECK(NAME(track)('L', n, S.a, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, &report) == 0 && !report.restarted);
  S.a[4 + 3 * LD] = NAME(turn)(13) * ((REAL)reflected(n, 4, 3) / (REAL)(n * n));
  CHECK(NAME(track)('L', n, S.a, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, 0) == 0);
  CHECK(NAME(is_right)(n, 0) && __real__ S.x[3 + 3 * LD] < 0);
  /* Unit columns that are no basis. */
  for (int i = 0; i < n; i++) S.x[i + 4 * LD] = S.x[i + 5 * LD];
  CHECK(NAME(track)('L', n, S.a, LD, DELTA, S.w, S.x, LD, S.work, lwork, 0, 0) == 0 && NAME(is_right)(n, 0));
}

/* Matrix k is k + 1 times [41 -12; -12 34], but for a bad one and a multiple of the identity. */
static void NAME(stacks)(ptrdiff_t lwork) {
  enum { COUNT = 21, STRIDE = 7, BAD = 5, TIED = 18 };
  OUTCOME outcomes[COUNT];
  NAME(pose)('L', 0, 0);
  for (int k = 0; k < COUNT; k++) {
    ENTRY *a = S.a + k * STRIDE;
    a[0] = (REAL)(41 * (k + 1)), a[3] = (REAL)(k == TIED ? 0 : -12 * (k + 1));
    if (k != BAD) a[4] = k == TIED ? a[0] : (REAL)(34 * (k + 1));
  }
  CHECK(NAME(solve_stack)('U', 2, BAD, S.a, 3, STRIDE, DELTA, S.w, S.x, S.work, lwork, 0, outcomes) == 0);
  CHECK(NAME(solve_stack)('U', 2, COUNT, S.a, 3, STRIDE, DELTA, S.w, S.x, S.work, lwork, 0, outcomes) == EIGENHONE_SOME_NOT_MET);
  for (int k = 0; k < COUNT; k++) {
    CHECK(outcomes[k].status == (k == BAD ? EIGENHONE_NOT_FINITE : 0) && outcomes[k].clustered == 2 * (k == TIED));
    if (k == BAD) CHECK(S.x[4 * k] != S.x[4 * k]);
    if (k == BAD || k == TIED) continue;
    CHECK(outcomes[k].estimate <= DELTA && NAME(square)(S.w[2 * k] / (REAL)(k + 1) - 25) <= NAME(square)(25 * DELTA));
    CHECK(NAME(square)(5 * S.x[4 * k] - 3) + NAME(square)(5 * S.x[4 * k + 1] - 4) <= NAME(square)(5 * DELTA));
  }
  CHECK(NAME(solve_stack)('U', 2, 0, 0, 3, 0, DELTA, 0, 0, S.work, lwork, 0, 0) == 0);
  CHECK(NAME(solve_stack)('U', 2, -1, S.a, 3, STRIDE, DELTA, S.w, S.x, S.work, lwork, 0, outcomes) == EIGENHONE_BAD_SIZE);
  CHECK(NAME(solve_stack)('U', 2, 2, S.a, 3, STRIDE, DELTA, S.w, S.x, S.work, lwork, 0, 0) == EIGENHONE_BAD_POINTER);
  CHECK(NAME(solve_stack)('U', 2, 2, S.a, 3, STRIDE, DELTA, S.w, S.a + 8, S.work, lwork, 0, outcomes) == EIGENHONE_OVERLAP);
  CHECK(NAME(solve_stack)('U', 9, 0, 0, 9, 0, DELTA, 0, 0, S.work, -1, 0, 0) == 0);
  CHECK(__real__ S.work[0] <= (REAL)EIGENHONE_STACK_LWORK(9));
}

static void NAME(refusals)(void) {
  const eigenhone_options beyond = {.first = 7, .count = 2}, negative = {.max_iterations = -1};
  const ptrdiff_t len = eigenhone_solve_lwork(8), more = eigenhone_solve_generalized_lwork(8);
  ENTRY *a = S.a, *x = S.x, *work = S.work, *askew = (ENTRY *)((size_t)S.x + 1);
  REAL *w = S.w;
  REPORT report = {.iterations = -7};
  NAME(pose)('L', 8, 0);
  S.w[0] = -7;

  CHECK(NAME(solve)('L', 8, 0, LD, DELTA, w, x, LD, work, len, 0, &report) == EIGENHONE_BAD_POINTER);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, 0, x, LD, work, len, 0, &report) == EIGENHONE_BAD_POINTER);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, 0, LD, work, len, 0, &report) == EIGENHONE_BAD_POINTER);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, x, LD, 0, len, 0, &report) == EIGENHONE_BAD_POINTER);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, askew, LD, work, len, 0, &report) == EIGENHONE_BAD_POINTER);
  CHECK(NAME(solve)('L', -1, a, LD, DELTA, w, x, LD, work, len, 0, &report) == EIGENHONE_BAD_SIZE);
  CHECK(NAME(solve)('L', 8, a, 7, DELTA, w, x, LD, work, len, 0, &report) == EIGENHONE_BAD_SIZE);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, x, -LD, work, len, 0, &report) == EIGENHONE_BAD_SIZE);
  CHECK(NAME(solve)('X', 8, a, LD, DELTA, w, x, LD, work, len, 0, &report) == EIGENHONE_BAD_UPLO);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, x, LD, work, len - 1, 0, &report) == EIGENHONE_SHORT_WORK);
  CHECK(NAME(solve)('L', 0x7FFFFFFF, a, LD, DELTA, w, x, LD, work, len, 0, &report) == EIGENHONE_SHORT_WORK);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, a, LD, work, len, 0, &report) == EIGENHONE_OVERLAP);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, work + 9, 8, work, len, 0, &report) == EIGENHONE_OVERLAP);
  CHECK(NAME(solve)('U', 8, a, LD, DELTA, w, x, LD, work, len, 0, &report) == EIGENHONE_NOT_FINITE);
  CHECK(NAME(solve)('L', 8, a, LD, 0, w, x, LD, work, len, 0, &report) == EIGENHONE_BAD_TOLERANCE);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, x, LD, work, len, &beyond, &report) == EIGENHONE_BAD_OPTION);
  CHECK(NAME(solve)('L', 8, a, LD, DELTA, w, x, LD, work, len, &negative, &report) == EIGENHONE_BAD_OPTION);
  CHECK(NAME(refine)('L', 8, a, LD, DELTA, w, x, LD, work, len, 0, &report) == EIGENHONE_NOT_FINITE);
  CHECK(NAME(certify)('L', 8, a, LD, DELTA, 0, LD, work, EIGENHONE_CERTIFY_LWORK(8), 0, 0) == EIGENHONE_BAD_POINTER);
  CHECK(NAME(solve_generalized)('L', 8, a, LD, 0, LD, DELTA, w, x, LD, work, more, 0, &report) == EIGENHONE_BAD_POINTER);
  S.b[1] = 2;
  CHECK(NAME(solve_generalized)('L', 8, a, LD, S.b, LD, DELTA, w, x, LD, work, more, 0, &report) == EIGENHONE_NOT_DEFINITE);

  CHECK(NAME(solve)('L', 0, 0, 0, DELTA, 0, 0, 0, 0, 0, 0, 0) == 0);
  CHECK(NAME(solve)('L', 5000, 0, 0, DELTA, 0, 0, 0, work, -1, 0, 0) == 0);
  CHECK(__real__ work[0] >= (REAL)eigenhone_solve_lwork(5000) && __imag__ work[0] == 0);
  CHECK(S.w[0] == -7 && report.iterations == -7);
  for (int at = 0; at < LD * N; at++) CHECK(S.x[at] != S.x[at]);
}

/* The same matrix by rows, with a diagonal B. The lowest pair cuts the cluster. */
static void NAME(few)(int has_mass) {
  enum { M = 32, K = 4 };
  int offsets[M + 1] = {0}, columns[M * M], counting[M + 1];
  ENTRY *entries = S.work, *masses = S.work + M * M, length;
  FEW_REPORT report;
  NAME(pose)('L', M, has_mass);
  for (int i = 0, at = 0; i < M; offsets[++i] = at) {
    for (int j = 0; j <= i; j++, at++) columns[at] = j, entries[at] = S.a[i + j * LD];
    masses[i] = S.b[i + i * LD];
  }
  for (int i = 0; i <= M; i++) counting[i] = i;
  eigenhone_csr a = {offsets, columns, entries}, mass = {counting, counting, masses}, *b = has_mass ? &mass : 0;
#define FEW(which, k, work, lwork) \
  NAME(solve_few)('L', M, &a, b, which, k, 12, 0, 0, DELTA, S.w, S.x, LD, (ENTRY *)(work), lwork, 0, &report)

  CHECK(FEW('L', K, &length, -1) == 0 && __real__ length * sizeof(ENTRY) <= sizeof few_work);
  ptrdiff_t lwork = sizeof few_work / (sizeof(ENTRY));
  CHECK(FEW('L', 1, few_work, lwork) == 0 && report.first_is_clustered && report.report.estimate <= DELTA);
  CHECK(NAME(square)(S.w[0] - value(0)) <= DELTA * DELTA && S.x[M] != S.x[M] && S.x[LD] != S.x[LD]);
  CHECK(FEW('H', K, few_work, lwork) == 0 && !report.last_is_clustered);
  for (int j = 0; j < K; j++) CHECK(NAME(square)(S.w[j] / value(M - K + j) - 1) <= DELTA * DELTA);
  CHECK(FEW('N', 2, few_work, lwork) == 0);
  for (int j = 0; j < 2; j++) CHECK(NAME(square)(S.w[j] / value(4 + j) - 1) <= DELTA * DELTA);

  CHECK(FEW('L', M + 1, few_work, lwork) == EIGENHONE_TOO_MANY);
  CHECK(FEW('X', K, few_work, lwork) == EIGENHONE_BAD_OPTION);
  CHECK(FEW('L', K, few_work, 1000) == EIGENHONE_SHORT_WORK);
  columns[1] = M;
  CHECK(FEW('L', K, few_work, lwork) == EIGENHONE_BAD_CSR);
#undef FEW
}

/* Points on a line far from the origin, whose variance along it is 25 * 7 / 2. */
static void NAME(samples)(void) {
  ENTRY d[6][2], length;
  REPORT report;
  for (int i = 0; i < 6; i++) d[i][0] = 100000 + 3 * i, d[i][1] = 100000 + 4 * i;
#define SAMPLES(kind, m, n, work, lwork) \
  NAME(solve_samples)(kind, m, n, d[0], 2, 1, DELTA, S.w, S.x, LD, (ENTRY *)(work), lwork, 0, &report)

  ptrdiff_t lwork = sizeof few_work / (sizeof(ENTRY));
  CHECK(SAMPLES('C', 6, 2, few_work, lwork) == 0 && report.estimate <= DELTA);
  CHECK(NAME(square)(2 * S.w[1] / 175 - 1) <= DELTA * DELTA && S.w[0] <= DELTA * DELTA);
  CHECK(NAME(square)(5 * S.x[LD] - 3) <= 25 * DELTA * DELTA);
  CHECK(SAMPLES('G', 6, 2, few_work, lwork) == 0 && S.w[1] > 1000000000);
  CHECK(SAMPLES('C', 1, 2, few_work, lwork) == EIGENHONE_BAD_OPTION);
  CHECK(SAMPLES('C', -1, 2, few_work, lwork) == EIGENHONE_BAD_SIZE);
  CHECK(SAMPLES('C', 6, __INT_MAX__, &length, -1) == EIGENHONE_BAD_SIZE);
#undef SAMPLES
}

static void NAME(check)(void) {
  NAME(samples)();
  /* These take minutes where doubles are in software, on an emulator. */
  if (__STDC_HOSTED__ || sizeof(REAL) == sizeof(float)) NAME(few)(0), NAME(few)(1);
  NAME(solves)('L', 8);
  NAME(solves)('U', N);
  NAME(solves)(EIGENHONE_ROWS_LOWER, 8);
  NAME(solves)(EIGENHONE_ROWS_UPPER, 8);
  NAME(small_solves)(16);
  NAME(tracks)(8);
  NAME(stacks)(EIGENHONE_STACK_LWORK(2));
  NAME(stacks)(EIGENHONE_SMALL_LWORK(2));
  NAME(refusals)();
}

#undef S
#undef ENTRY
#undef NAME
#undef UNIT
