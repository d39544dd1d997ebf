"""Backtracking and exact line search."""

from ratecheck.claims.claim import Claim

TOPIC = "Line search"

HALF = ["t_init > 0", "alpha == 1/2", "0 < beta < 1"]
FROM_ONE = ["t_init == 1", "0 < alpha <= 1/2", "0 < beta < 1"]
SHORTEST = {"t_min": "min(t_init, beta/L)"}
FACTOR = {"c": "1 - min(2*alpha*mu, 2*alpha*beta*mu/L)"}

STATIONARITY = "min(norm(grad(x[k]))**2 for k in range(N + 1)) <= 2*(f(x[0]) - f_star) / (t_min*(N + 1))"
SUBLINEAR = "f(x[N]) - f_star <= R**2 / (2*t_min*N)"
LINEAR = "f(x[N]) - f_star <= c**N * (f(x[0]) - f_star)"
SHRINKS_FIRST = (
    "Read literally, 'repeat ... until' shrinks the step before its first test, so t_init is never taken."
)

ELLIPSE = "(x1**2 + gamma*x2**2)/2"
CONE = "sqrt(x1**2 + gamma*x2**2) if abs(x2) <= x1 else (x1 + gamma*abs(x2)) / sqrt(1 + gamma)"
RATIO = {"q": "(gamma - 1)/(gamma + 1)"}
# Two steps bring the iterate back onto the ray that it started on, so these cover every N by induction.
ZIGZAG = {**RATIO, "p0": "s*vec(gamma, 1)", "p1": "s*q*vec(gamma, -1)", "p2": "s*q**2 * vec(gamma, 1)"}
LOWEST_ON_LINE = ["dot(grad(p1), grad(p0)) == 0", "dot(grad(p2), grad(p1)) == 0"]

CLAIMS = [
    Claim(
        id="backtracking-step",
        title="Backtracking's accepted steps are not too short",
        sources="hur:rem-4a",
        function="smooth",
        method="backtracking",
        where=HALF,
        let=SHORTEST,
        holds="step[N - 1] >= t_min",
    ),
    Claim(
        id="backtracking-strict-step",
        title="Strict backtracking's accepted steps are not too short",
        sources="ece236c:backtracking-step",
        function="smooth-convex",
        method="backtracking-strict",
        where=HALF,
        let=SHORTEST,
        holds="step[N - 1] >= t_min",
    ),
    Claim(
        id="backtracking-half-gain-step",
        title="Backtracking from 1 accepts 1 or at least β/L",
        sources="chapter5:backtracking-step",
        function="smooth-strongly-convex",
        method="backtracking-half-gain",
        where=FROM_ONE,
        holds="step[N - 1] >= min(1, beta/L)",
    ),
    Claim(
        id="backtracking-stationarity-rate",
        title="The 1/√N stationarity rate under backtracking",
        sources="hur:rem-4b",
        function="smooth",
        method="backtracking",
        where=HALF,
        let=SHORTEST,
        holds=STATIONARITY,
    ),
    Claim(
        id="backtracking-stationarity-shrink-first",
        title="The 1/√N rate when backtracking shrinks before it tests",
        sources="hur:rem-4-literal",
        function="smooth",
        method="backtracking-shrink-first",
        where=HALF,
        let=SHORTEST,
        holds=STATIONARITY,
        expect="violated",
        erratum="loose-wording",
        corrected_by="backtracking-stationarity-rate",
        note=SHRINKS_FIRST,
    ),
    Claim(
        id="backtracking-convex-rate",
        title="The 1/N rate under backtracking",
        sources="hur:rem-7",
        function="smooth-convex",
        method="backtracking",
        where=HALF,
        let=SHORTEST,
        holds=SUBLINEAR,
    ),
    Claim(
        id="backtracking-convex-shrink-first",
        title="The 1/N rate when backtracking shrinks before it tests",
        sources="hur:rem-7-literal",
        function="smooth-convex",
        method="backtracking-shrink-first",
        where=HALF,
        let=SHORTEST,
        holds=SUBLINEAR,
        expect="violated",
        erratum="loose-wording",
        corrected_by="backtracking-convex-rate",
        note=SHRINKS_FIRST,
    ),
    Claim(
        id="backtracking-strict-convex-rate",
        title="The 1/N rate under strict backtracking",
        sources="ece236c:backtracking-rate",
        function="smooth-convex",
        method="backtracking-strict",
        where=HALF,
        let=SHORTEST,
        holds=SUBLINEAR,
        note="A strict test is never passed at a stationary point, so the method has to stop there.",
    ),
    Claim(
        id="backtracking-telescoping-bound",
        title="The telescoping bound under backtracking",
        sources="ece236c:backtracking-telescoping",
        function="smooth-convex",
        method="backtracking-strict",
        where=HALF,
        let=SHORTEST,
        holds="f(x[N]) - f_star <= (norm(x[N - 1] - x_star)**2 - norm(x[N] - x_star)**2) / (2*t_min)",
    ),
    Claim(
        id="backtracking-telescoping-wrong-index",
        title="Backtracking's telescoping bound, with its printed index",
        sources="ece236c:backtracking-index",
        function="smooth-convex",
        method="backtracking-strict",
        where=[*HALF, "N >= 2"],
        let=SHORTEST,
        holds="f(x[N]) - f_star <= (norm(x[N - 1] - x_star)**2 - norm(x[N - 2] - x_star)**2) / (2*t_min)",
        expect="violated",
        erratum="proof-slip",
        corrected_by="backtracking-telescoping-bound",
        note="The line has the previous iterate where it means the next one.",
    ),
    Claim(
        id="backtracking-linear-rate",
        title="A linear rate under Armijo's rule",
        sources="chapter5:backtracking-rate",
        function="smooth-strongly-convex",
        method="backtracking-strict",
        where=FROM_ONE,
        let=FACTOR,
        holds=LINEAR,
    ),
    Claim(
        id="backtracking-linear-rate-half-gain",
        title="Backtracking's linear rate under the printed, halved rule",
        sources="chapter5:backtracking-rate-printed",
        function="smooth-strongly-convex",
        method="backtracking-half-gain",
        where=FROM_ONE,
        let=FACTOR,
        holds=LINEAR,
        expect="violated",
        erratum="wrong-result",
        corrected_by="backtracking-linear-rate",
        note="Either drop the 1/2 from the rule, or halve both terms in c.",
    ),
    Claim(
        id="example-zigzag-rate",
        title="On an ellipse, exact line search contracts by exactly (γ − 1)/(γ + 1)",
        sources="ece236c:quadratic-example",
        objective=ELLIPSE,
        method="exact-line-search",
        start="vec(gamma, 1)",
        where="gamma > 1",
        let=RATIO,
        holds="norm(x[N]) == q**N * norm(x[0])",
    ),
    Claim(
        id="example-zigzag-steps",
        title="Exact line search zigzags on an ellipse, step by step",
        sources="ece236c:quadratic-example",
        objective=ELLIPSE,
        where=["gamma > 1", "s > 0"],
        let={**ZIGZAG, "t": "2/(gamma + 1)"},
        holds=["p1 == p0 - t*grad(p0)", "p2 == p1 - t*grad(p1)", *LOWEST_ON_LINE],
    ),
    Claim(
        id="example-kink-steps",
        title="On a function with a kink, exact line search zigzags to 0, which is not optimal",
        sources="ece236c:nondifferentiable-example",
        objective=CONE,
        where=["gamma > 1", "s > 0"],
        let={**ZIGZAG, "t": "2*s*sqrt(gamma/(gamma + 1))"},
        holds=[
            "p1 == p0 - t*grad(p0)",
            "p2 == p1 - t*q*grad(p1)",
            *LOWEST_ON_LINE,
            "f(vec(-s, 0)) < 0 < f(p2)",
        ],
    ),
    Claim(
        id="example-kink-run",
        title="Running exact line search on the function with a kink",
        sources="ece236c:nondifferentiable-example",
        objective=CONE,
        method="exact-line-search",
        start="vec(gamma, 1)",
        where=["gamma > 1", "N <= 4"],
        let=RATIO,
        holds="x[N] == vec(gamma*q**N, (-q)**N)",
    ),
]
