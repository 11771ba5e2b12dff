/* Stands for cblas_dgemm in HPL. With MODELLED it counts the operations. Otherwise it does them, and prints their rate.
 */
#include <stdio.h>
#include <time.h>

#ifdef MODELLED
#include <mpi.h>
#endif

#define ARGUMENTS                                                                                                  \
  int order, int turn_a, int turn_b, int m, int n, int k, double alpha, const double *a, int lda, const double *b, \
      int ldb, double beta, double *c, int ldc

void cblas_dgemm(ARGUMENTS);
void counted_dgemm(ARGUMENTS);

static double operations, seconds;

static double now(void) { return (double)clock() / CLOCKS_PER_SEC; }

void counted_dgemm(ARGUMENTS) {
#ifdef MODELLED
  smpi_execute_flops_benched(2.0 * m * n * k);
  return;
#endif
  seconds -= now();
  cblas_dgemm(order, turn_a, turn_b, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
  seconds += now();
  operations += 2.0 * m * n * k;
}

__attribute__((destructor)) static void print_rate(void) {
  if (seconds > 0) printf("dgemm %g flop/s\n", operations / seconds);
}
