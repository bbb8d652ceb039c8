// The backward pass of iLQR on fixed-size matrices, with no checks.
#include <Eigen/Dense>
#include <vector>

#include "peers.h"

namespace {

struct Pass {
	virtual ~Pass() = default;
	virtual void run() = 0;
	virtual const double *first_gain() = 0;
};

template <int N, int M> struct SizedPass : Pass {
	template <int Rows, int Cols> using Matrix = Eigen::Matrix<double, Rows, Cols>;
	struct Stage {
		Matrix<N, N> a, q;
		Matrix<N, M> b, l;
		Matrix<M, M> r;
		Matrix<N, 1> drift, state_linear;
		Matrix<M, 1> input_linear;
	};
	struct Law {
		Matrix<M, N> k;
		Matrix<M, 1> feedforward;
		Matrix<N, N> x;
		Matrix<N, 1> linear;
		double constant;
	};
	std::vector<Stage> stages;
	std::vector<Law> laws;

	template <class T> static void take(T &to, const double *&from) {
		to = Eigen::Map<const T>(from);
		from += to.size();
	}

	SizedPass(int count, const double *data) : stages(count), laws(count + 1) {
		for (Stage &s : stages) {
			take(s.a, data), take(s.b, data), take(s.q, data), take(s.r, data), take(s.l, data);
			take(s.drift, data), take(s.state_linear, data), take(s.input_linear, data);
		}
		take(laws.back().x, data), take(laws.back().linear, data);
		laws.back().constant = 0;
	}

	void run() override {
		for (int i = stages.size() - 1; i >= 0; i--) {
			const Stage &s = stages[i];
			const Law &next = laws[i + 1];
			Law &law = laws[i];
			const Matrix<N, N> xa = next.x * s.a;
			const Matrix<N, M> xb = next.x * s.b;
			const Matrix<N, 1> gradient = next.x * s.drift + next.linear;
			const Matrix<M, N> qux = s.l.transpose() + s.b.transpose() * xa;
			const Matrix<M, 1> qu = s.input_linear + s.b.transpose() * gradient;
			const Eigen::LLT<Matrix<M, M>> quu(s.r + s.b.transpose() * xb);
			law.k = quu.solve(qux);
			law.feedforward = -quu.solve(qu);
			Matrix<N, N> x = s.q;
			x.noalias() += s.a.transpose() * xa;
			x.noalias() -= qux.transpose() * law.k;
			law.x = 0.5 * (x + x.transpose());
			law.linear = s.state_linear + s.a.transpose() * gradient + qux.transpose() * law.feedforward;
			law.constant = next.constant + s.drift.dot(gradient + next.linear) + qu.dot(law.feedforward);
		}
	}

	const double *first_gain() override { return laws[0].k.data(); }
};

} // namespace

void *pass_new(int n, int count, const double *data) {
	Pass *pass = nullptr;
	switch (n) {
	case 4: pass = new SizedPass<4, 1>(count, data); break;
	case 12: pass = new SizedPass<12, 4>(count, data); break;
	case 32: pass = new SizedPass<32, 8>(count, data); break;
	case 64: pass = new SizedPass<64, 16>(count, data); break;
	}
	return pass;
}

void pass_run(void *pass, int count) {
	while (count-- > 0)
		static_cast<Pass *>(pass)->run();
}

const double *pass_first_gain(void *pass) { return static_cast<Pass *>(pass)->first_gain(); }

void pass_free(void *pass) { delete static_cast<Pass *>(pass); }
