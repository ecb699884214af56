"""The equation of a flow on a network, written out with dense matrices and solved by SciPy."""

import numpy as np
from scipy.integrate import solve_ivp

from metapop_core.networks import cluster_network, site_network
from metapop_core.scenario import Batch, shape_of
from metapop_core.systems.noise.disturbances import site_parameters


def predators(x, t, p):
    eaten = p["a"] * x[0] * x[1] / (p["b"] + x[0])
    return [p["r"] * x[0] * (1 - x[0] / p["k"]) - eaten, eaten - p["d"] * x[1]]


def epidemic(x, t, p):
    cases = p["beta"] * (1 + p["epsilon"] * np.cos(2 * np.pi * t)) * x[0] * x[1]
    return [p["b"] * (1 - x[0]) - cases, cases - (p["gamma"] + p["b"]) * x[1]]


RULES = {
    "rosenzweig_macarthur": predators,
    "seasonal_sir": epidemic,
    "lotka_volterra": lambda x, t, p: [
        x[0] * (p["r"] - p["a"] * x[1]),
        x[1] * (p["b"] * x[0] - p["d"]),
    ],
    "lorenz": lambda x, t, p: [
        p["sigma"] * (x[1] - x[0]),
        x[0] * (p["rho"] - x[2]) - x[1],
        x[0] * x[1] - p["beta"] * x[2],
    ],
}


def rates_of(s):
    """A function of the time and the flat state [cluster, site, component]."""
    batch, (clusters, sites, count) = Batch(s), shape_of(s)
    short, long = site_network(batch).matrix(), cluster_network(batch).matrix()
    m, mu = (np.array([s[f"{key}_{q + 1}"] for q in range(count)]) for key in ("m", "mu"))
    mu = mu / np.arange(1, sites + 1)[:, None] if s.leaving == "harmonic" else mu
    landing = {
        "uniform": np.full((sites, sites), 1 / sites),
        "first": np.outer(np.eye(sites)[0], np.ones(sites)),
        "same": np.eye(sites),
    }[s.arrival]
    values = {key: each[..., 0].T for key, each in site_parameters(batch).items()}
    alive, c = 1 - s.travel_mortality, s.hill_c

    def rates(t, flat):
        x = flat.reshape(clusters, sites, count)
        change = np.stack(RULES[s.model](np.moveaxis(x, -1, 0), t, values), axis=-1)
        if sites > 1:
            leavers = m * x
            if s.migration == "hill":
                leavers *= x**c / (batch.equilibrium[:, 0] ** c * (c + 1) / (c - 1) + x**c)
            change += alive * short @ leavers - leavers
        if clusters > 1:
            change += alive * np.einsum("jl,ik,lkq->jiq", long, landing, mu * x) - mu * x
        return change.ravel()

    return rates


def solved(s, start, times, method="DOP853"):
    tolerance = {"rtol": 1e-10, "atol": 1e-200}
    found = solve_ivp(rates_of(s), (0, times[-1]), start.ravel(), method, times, **tolerance)
    return found.y.T.reshape(len(times), *start.shape)
