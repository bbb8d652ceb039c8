// The peers that are called through cgo. Matrices are column-major.
#ifndef PEERS_H
#define PEERS_H

#ifdef __cplusplus
extern "C" {
#endif

// A problem, the solution x, and workspace allocated beforehand.
typedef struct {
	int discrete, n, m;
	double *a, *b, *q, *r, *x;
	double *k; // if not null, SLICOT's drivers also compute the gain
	double *work;
	int *iwork;
} problem;

// problem_work is the length of work; iwork needs 4(n + m).
long problem_work(int n, int m);

// Each solves the problem count times, and returns zero or an error code.
int run_sb02md(problem *p, int count);
int run_sb02od(problem *p, int count);
int run_eigen(problem *p, int count);

// run_dgemm sets x = a·q, count times.
int run_dgemm(problem *p, int count);

// The backward pass of a horizon, on Eigen. data holds A, B, Q, R, L, c, q and r of
// each stage, and then the terminal weight and its linear term.
void *pass_new(int n, int count, const double *data);
void pass_run(void *pass, int count);
const double *pass_first_gain(void *pass);
void pass_free(void *pass);

char *openblas_get_config(void);

#ifdef __cplusplus
}
#endif

#endif
