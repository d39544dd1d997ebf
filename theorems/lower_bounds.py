"""What no method can beat if it stays in the span of its gradients. Each bound has its own hard function."""

from ratecheck.claims.claim import Claim

TOPIC = "Lower bounds"

SMOOTH = "3*L*R**2 / (32*(N + 1)**2)"
LIPSCHITZ = "B*R / (2*(1 + sqrt(N + 1)))"

PARAMETERS = {
    "gradient-descent": ["t > 0"],
    "subgradient": ["t > 0"],
    "heavy-ball": ["t > 0", "0 <= beta <= 1"],
    "backtracking": ["t_init > 0", "0 < alpha < 1", "0 < beta < 1"],
    "random-span": ["t > 0", "seed in range(128)"],
}
AGAINST_SMOOTH = (
    "gradient-descent",
    "backtracking",
    "exact-line-search",
    "heavy-ball",
    "nesterov",
    "optimised-gradient",
)
AGAINST_LIPSCHITZ = ("subgradient", "heavy-ball")

CLAIMS = [
    Claim(
        id="lower-bound-smooth",
        title="No span method beats 1/N² on a smooth convex function",
        sources="ece236c:lower-bound",
        function="hard-smooth-convex",
        method="random-span",
        where=PARAMETERS["random-span"],
        holds=f"f(x[N]) - f_star >= f(x_span) - f_star >= {SMOOTH}",
        note="x_span is the lowest point that N gradients can reach.",
    ),
    *(
        Claim(
            id=f"lower-bound-smooth-{method}",
            title=f"The smooth lower bound against {method}",
            sources="ece236c:lower-bound",
            function="hard-smooth-convex",
            method=method,
            where=PARAMETERS.get(method, []),
            holds=f"f(x[N]) - f_star >= {SMOOTH}",
        )
        for method in AGAINST_SMOOTH
    ),
    Claim(
        id="lower-bound-lipschitz",
        title="No span method beats 1/√N on a Lipschitz convex function",
        sources="yu:thm-2",
        function="hard-lipschitz-convex",
        method="random-span",
        where=PARAMETERS["random-span"],
        holds=f"f(x[N]) - f_star >= f(x_span) - f_star >= {LIPSCHITZ}",
        note=(
            "The theorem is about methods that stay in the span of their subgradients; x_span is the "
            "lowest point there."
        ),
    ),
    *(
        Claim(
            id=f"lower-bound-lipschitz-{method}",
            title=f"The Lipschitz lower bound against {method}",
            sources="yu:thm-2",
            function="hard-lipschitz-convex",
            method=method,
            where=PARAMETERS[method],
            holds=f"f(x[N]) - f_star >= {LIPSCHITZ}",
        )
        for method in AGAINST_LIPSCHITZ
    ),
]
