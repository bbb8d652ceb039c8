#include <stddef.h>
#include <string.h>

#include "peers.h"

// Fortran passes everything by address, then the length of each character argument.
void sb02mt_(char *, char *, char *, char *, int *, int *, double *, int *, double *, int *, double *, int *,
	double *, int *, double *, int *, int *, int *, double *, int *, int *, double *, int *, int *,
	size_t, size_t, size_t, size_t);
void sb02md_(char *, char *, char *, char *, char *, int *, double *, int *, double *, int *, double *, int *,
	double *, double *, double *, double *, int *, double *, int *, int *, double *, int *, int *, int *,
	size_t, size_t, size_t, size_t, size_t);
void sb02od_(char *, char *, char *, char *, char *, char *, int *, int *, int *, double *, int *, double *, int *,
	double *, int *, double *, int *, double *, int *, double *, double *, int *, double *, double *, double *,
	double *, int *, double *, int *, double *, int *, double *, int *, double *, int *, int *, int *,
	size_t, size_t, size_t, size_t, size_t, size_t);
void dgemm_(char *, char *, int *, int *, int *, double *, double *, int *, double *, int *, double *, double *, int *);
void dposv_(char *, int *, int *, double *, int *, double *, int *, int *, size_t);

// Enough for LAPACK's blocked code.
static int lapack_work(int n, int m) { return 8192 + 256 * (n + m) + 4 * n * n; }

long problem_work(int n, int m) { return 24L * (n + m) * (n + m) + lapack_work(n, m); }

static double *take(double **next, long count) {
	*next += count;
	return *next - count;
}

static double *copy(double **next, const double *from, long count) {
	return memcpy(take(next, count), from, count * sizeof(double));
}

// gain sets k = R⁻¹BᵀX, or (R + BᵀXB)⁻¹BᵀXA in discrete time, if it is wanted.
static int gain(problem *p) {
	int n = p->n, m = p->m, info = 0;
	double one = 1, zero = 0, *next = p->work;
	if (p->k == NULL)
		return 0;
	double *weight = copy(&next, p->r, m * m), *btx = p->discrete ? take(&next, m * n) : p->k;
	dgemm_("T", "N", &m, &n, &n, &one, p->b, &n, p->x, &n, &zero, btx, &m);
	if (p->discrete) {
		dgemm_("N", "N", &m, &m, &n, &one, btx, &m, p->b, &n, &one, weight, &m);
		dgemm_("N", "N", &m, &n, &n, &one, btx, &m, p->a, &n, &zero, p->k, &m);
	}
	dposv_("U", &m, &n, weight, &m, p->k, &m, &info, 1);
	return info;
}

int run_sb02md(problem *p, int count) {
	int n = p->n, m = p->m, order = 2 * n, one = 1, length = lapack_work(n, m), factored, info = 0;
	while (count-- > 0 && info == 0) {
		double *next = p->work, rcond;
		double *a = copy(&next, p->a, n * n), *b = copy(&next, p->b, n * m), *r = copy(&next, p->r, m * m);
		double *g = take(&next, n * n), *s = take(&next, order * order), *u = take(&next, order * order);
		double *re = take(&next, order), *im = take(&next, order);
		memcpy(p->x, p->q, n * n * sizeof(double));
		sb02mt_("G", "Z", "N", "U", &n, &m, a, &one, b, &n, p->x, &one, r, &m, s, &one, p->iwork, &factored,
			g, &n, p->iwork + m, next, &length, &info, 1, 1, 1, 1);
		if (info == 0) // HINV = 'D' with SORT = 'U' is the faster of the two stabilizing choices
			sb02md_(p->discrete ? "D" : "C", "D", "U", "G", p->discrete ? "U" : "S", &n, a, &n, g, &n, p->x, &n,
				&rcond, re, im, s, &order, u, &order, p->iwork, next, &length, p->iwork + order, &info, 1, 1, 1, 1, 1);
		if (info == 0)
			info = gain(p);
	}
	return info;
}

int run_sb02od(problem *p, int count) {
	int n = p->n, m = p->m, order = 2 * n, extended = order + m, one = 1, length = lapack_work(n, m), info = 0;
	while (count-- > 0 && info == 0) {
		double *next = p->work, rcond, tolerance = 0;
		double *s = take(&next, extended * extended), *t = take(&next, extended * order), *u = take(&next, order * order);
		double *re = take(&next, order), *im = take(&next, order), *beta = take(&next, order);
		sb02od_(p->discrete ? "D" : "C", "B", "N", "U", "Z", "S", &n, &m, &n, p->a, &n, p->b, &n, p->q, &n, p->r, &m,
			s, &one, &rcond, p->x, &n, re, im, beta, s, &extended, t, &extended, u, &order, &tolerance,
			p->iwork, next, &length, p->iwork + extended, &info, 1, 1, 1, 1, 1, 1);
		if (info == 0)
			info = gain(p);
	}
	return info;
}

int run_dgemm(problem *p, int count) {
	double one = 1, zero = 0;
	while (count-- > 0)
		dgemm_("N", "N", &p->n, &p->n, &p->n, &one, p->a, &p->n, p->q, &p->n, &zero, p->x, &p->n);
	return 0;
}
