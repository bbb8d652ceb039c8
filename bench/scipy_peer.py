"""Times SciPy's solvers on request: one JSON object a line in, one out."""
import json
import sys
import time

import numpy as np
from scipy.linalg import solve_continuous_are, solve_discrete_are

for line in sys.stdin:
    request = json.loads(line)
    n = request["N"]
    a, b = (np.array(request[name]).reshape(n, -1) for name in "AB")
    q, r = np.eye(n), np.eye(b.shape[1])
    solve = solve_discrete_are if request["Discrete"] else solve_continuous_are
    start = time.perf_counter()
    for _ in range(request["Count"]):
        x = solve(a, b, q, r)
    seconds = time.perf_counter() - start
    print(json.dumps({"Seconds": seconds, "X": x.ravel().tolist()}), flush=True)
