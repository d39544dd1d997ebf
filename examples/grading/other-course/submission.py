"""A submission that earns full marks on the assignment beside it."""

import numpy as np


def gd(x_init, fun, max_iter, alpha):
    iterates = [x_init]
    for _ in range(max_iter):
        iterates.append(iterates[-1] - alpha * fun(iterates[-1])[1])
    return [fun(x)[0] for x in iterates], iterates


def armijo(problem, x0, s, alpha, rho, eps, max_iter):
    x, nit = x0, 0
    while nit < max_iter and np.linalg.norm(g := problem.gradient(x)) > eps:
        step, value = s, problem.value(x)
        while problem.value(x - step * g) > value - alpha * step * (g @ g):
            step *= rho
        x, nit = x - step * g, nit + 1
    return {"x": x, "fun": problem.value(x), "nit": nit}


def accelerated_least_squares(X, y, w0, T):
    L = 2 * np.linalg.norm(X, 2) ** 2 / len(X)
    w, ahead, theta = w0, w0, 1
    for _ in range(T):
        w, w_before = ahead - 2 * X.T * (X * ahead - y) / len(X) / L, w
        theta, theta_before = (1 + np.sqrt(1 + 4 * theta**2)) / 2, theta
        ahead = w + (theta_before - 1) / theta * (w - w_before)
    return w


def pgd(grad, proj, x0, steps, K):
    for k in range(K):
        x0 = proj(x0 - steps[k] * grad(x0))
        yield x0


def subgradient(subgrad, x0, step_size, iterations):
    X = np.tile(x0[:, None], iterations + 1)
    for k in range(1, iterations + 1):
        X[:, k] = X[:, k - 1] - step_size(k) * subgrad(X[:, k - 1])
    return X


def proj_simplex(v, z):
    ordered = sorted(v, reverse=True)
    shift = max((sum(ordered[:count]) - z) / count for count in range(1, len(v) + 1))
    return [max(entry - shift, 0) for entry in v]


contraction = "R * (1 - 2*mu/(L + mu))**N"
