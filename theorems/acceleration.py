"""Nesterov's accelerated methods."""

from ratecheck.claims.claim import Claim

TOPIC = "Acceleration"

CLAIMS = [
    Claim(
        id="nesterov-convex-rate",
        title="Nesterov's gap falls like 1/N²",
        sources="wai:nesterov-convex",
        function="smooth-convex",
        method="nesterov",
        holds="f(x[N]) - f_star <= 2*L*R**2 / (N + 1)**2",
    ),
    Claim(
        id="nesterov-linear-rate",
        title="Nesterov's gap falls by the factor 1 − √(μ/L)",
        sources="wai:nesterov-strong",
        function="smooth-strongly-convex",
        method="nesterov-strongly-convex",
        holds="f(x[N]) - f_star <= (L + mu)/2 * R**2 * (1 - sqrt(mu/L))**N",
    ),
]
