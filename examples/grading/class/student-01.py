"""A submission that earns full marks on gradient-methods."""

import numpy as np


def gradient_descent(grad, x0, t, N):
    xs = [x0]
    for _ in range(N):
        xs.append(xs[-1] - t * grad(xs[-1]))
    return xs


def backtracking_descent(f, grad, x0, t_init, alpha, beta, N):
    xs = [x0]
    for _ in range(N):
        x = xs[-1]
        value, g, t = f(x), grad(x), t_init
        while f(x - t * g) > value - alpha * t * (g @ g):
            t *= beta
        xs.append(x - t * g)
    return xs


def projected_gradient(grad, project, x0, t, N):
    xs = [x0]
    for _ in range(N):
        xs.append(project(xs[-1] - t * grad(xs[-1])))
    return xs


def subgradient_method(grad, x0, mu, N):
    xs = [x0]
    for k in range(N):
        xs.append(xs[-1] - 2 / (mu * (k + 2)) * grad(xs[-1]))
    return xs


def nesterov(grad, x0, L, N):
    xs, y, theta = [x0], x0, 1.0
    for _ in range(N):
        x = y - grad(y) / L
        theta_next = (1 + np.sqrt(1 + 4 * theta**2)) / 2
        y = x + (theta - 1) / theta_next * (x - xs[-1])
        theta = theta_next
        xs.append(x)
    return xs


def project_ball(y, radius):
    length = np.linalg.norm(y)
    return y if length <= radius else radius * y / length


def project_box(y, lower, upper):
    return np.clip(y, lower, upper)


def project_simplex(y):
    sums = np.cumsum(np.sort(y)[::-1]) - 1
    return np.maximum(y - np.max(sums / np.arange(1, len(y) + 1)), 0)


def project_l1_ball(y, radius):
    if np.abs(y).sum() <= radius:
        return y
    sums = np.cumsum(np.sort(np.abs(y))[::-1]) - radius
    return np.sign(y) * np.maximum(np.abs(y) - np.max(sums / np.arange(1, len(y) + 1)), 0)


def least_squares_smoothness(A):
    return np.linalg.norm(A, 2) ** 2


state_the_bound = "L * R**2 / (4*N*L*t + 2)"
