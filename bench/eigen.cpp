// Textbook doubling on fixed-size matrices, as robotics libraries do it: no
// checks of the input or the result, and a stop when H changes by 1e-10.
#include <Eigen/Dense>

#include "peers.h"

template <int N, int M> static __attribute__((noinline)) int solve(problem *p) {
	using Square = Eigen::Matrix<double, N, N>;
	const Eigen::Matrix<double, N, M> b = Eigen::Map<Eigen::Matrix<double, N, M>>(p->b);
	const Eigen::Matrix<double, M, M> r = Eigen::Map<Eigen::Matrix<double, M, M>>(p->r);
	Square a = Eigen::Map<Square>(p->a), h = Eigen::Map<Square>(p->q);
	Square g = b * r.llt().solve(b.transpose());
	for (int step = 0; step < 100; step++) {
		const Eigen::PartialPivLU<Square> loop(Square::Identity() + g * h);
		const Square v = loop.solve(a), w = loop.solve(g);
		const Square change = v.transpose() * h * a;
		g += a * w * a.transpose();
		h += change;
		a *= v;
		if (change.norm() <= 1e-10 * h.norm()) {
			Eigen::Map<Square>(p->x) = h;
			return 0;
		}
	}
	return 1;
}

int run_eigen(problem *p, int count) {
	int (*sized)(problem *) = p->n == 4 ? solve<4, 1> : p->n == 6 ? solve<6, 1> : solve<12, 3>;
	int failed = 0;
	while (count-- > 0 && !failed)
		failed = sized(p);
	return failed;
}
