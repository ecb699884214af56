"""Textbook models, typed as a user would type them and in the units that they are taught in.

Properties run over these and the built-in models. `end` is where one site goes from `start`.
"""

import re
from typing import NamedTuple

from metapop_core import Scenario


class Textbook(NamedTuple):
    name: str
    equations: str
    parameters: dict[str, float]
    start: tuple[float, ...]
    end: str  # rest, cycle, chaos, extinction, escape, or neutral for a family of closed orbits

    @property
    def is_flow(self):
        return "/dt" in self.equations or "->" in self.equations

    @property
    def variables(self):
        if sides := re.findall(r"([^;]*->[^:]*):", self.equations):
            return list(dict.fromkeys(re.findall(r"[A-Z]", "".join(sides))))
        return re.findall(r"d(\w+)/dt" if self.is_flow else r"(\w+)'", self.equations)

    def scenario(self, with_start=True, **keys):
        own = {f"p_{name}": value for name, value in self.parameters.items()}
        if with_start:
            own |= {f"x0_{index}": value for index, value in enumerate(self.start, start=1)}
        return Scenario(model="custom", equations=self.equations, **own | keys)

    def rescaled(self, time=1, density=1):
        """The same model, with rates that are `time` times and densities `density` times as large."""
        assert self.is_flow or time == 1
        lines, variable = [], rf"\b({'|'.join(self.variables)})\b(\(t - [^)]*\))?"
        for line in self.equations.split("; "):
            left, right = re.fullmatch(r"(.*(?: =|:)) (.*)", line).groups()
            if density != 1:
                right = re.sub(variable, rf"(\g<0>/{density:e})", right)
            if time != 1:
                right = re.sub(r"\(t - (\w+)\)", rf"(t - \1/{time:e})", right)
                right = re.sub(r"\bt\b(?! - )", f"({time:e} * t)", right)
            left = re.sub(r"^every \w+", rf"\g<0>/{time:e}", left)
            left = re.sub(r"^when \w+ [<>] \w+", rf"\g<0> * {density:e}", left)
            factor = density if left.startswith(("every", "when")) else time * density
            lines.append(f"{left} {factor:.17e} * ({right})")
        start = tuple(density * value for value in self.start)
        return self._replace(equations="; ".join(lines), start=start)


# fmt: off
MAPS = [Textbook(*row) for row in (
    ("ricker_salmon", "N' = N * exp(r * (1 - N/K))", {"r": 1.6, "K": 25_000}, (4000,), "rest"),
    ("ricker_cycle", "N' = N * exp(r * (1 - N/K))", {"r": 2.3, "K": 800}, (50,), "cycle"),
    ("logistic_chaos", "x' = r * x * (1 - x)", {"r": 3.9}, (0.2,), "chaos"),
    ("beverton_holt_cod", "N' = R * N / (1 + N/M)", {"R": 3, "M": 2e8}, (1e6,), "rest"),
    ("hassell_blowfly", "N' = R * N / (1 + a * N)^b", {"R": 75, "a": 0.003, "b": 10}, (100,), "chaos"),
    ("maynard_smith", "N' = R * N / (1 + (N/K)^b)", {"R": 3, "K": 500, "b": 4}, (100,), "cycle"),
    ("gompertz_map", "N' = N * exp(a - b * ln(N))", {"a": 2, "b": 0.4}, (10,), "rest"),
    ("allee_map", "N' = R * N^2 / (A^2 + N^2)", {"R": 500, "A": 150}, (30,), "extinction"),
    ("malthus", "N' = R * N", {"R": 1.1}, (100,), "escape"),
    ("delayed_logistic", "x' = r * x * (1 - y); y' = x", {"r": 1.9}, (0.1, 0.1), "rest"),
    ("henon", "x' = 1 - a * x^2 + y; y' = b * x", {"a": 1.4, "b": 0.3}, (0.1, 0.1), "chaos"),
    ("beddington", "H' = H * exp(r * (1 - H/K) - a * P); P' = H * (1 - exp(-a * P))",
     {"r": 0.5, "K": 14.47, "a": 0.2}, (11, 1), "rest"),
    ("leslie_gower", "N' = R * N / (1 + a * N + b * M); M' = S * M / (1 + a * M + b * N)",
     {"R": 3, "S": 2.5, "a": 0.01, "b": 0.004}, (20, 30), "rest"),
)]
FLOWS = [Textbook(*row) for row in (
    ("verhulst_people", "dN/dt = r * N * (1 - N/K)", {"r": 0.03, "K": 1.97e8}, (3.9e6,), "rest"),
    ("gompertz_tumour", "dN/dt = r * N * ln(K/N)", {"r": 0.006, "K": 1e12}, (1e6,), "rest"),
    ("allee", "dN/dt = r * N * (N/A - 1) * (1 - N/K)", {"r": 0.2, "A": 200, "K": 1500}, (120,),
     "extinction"),
    ("schaefer_whales", "dN/dt = r * N * (1 - N/K) - q * E * N",
     {"r": 0.08, "K": 400_000, "q": 1e-5, "E": 3000}, (70_000,), "rest"),
    ("budworm", "dN/dt = r * N * (1 - N/K) - N^2 / (1 + N^2)", {"r": 0.5, "K": 12}, (6,), "rest"),
    ("levins_butterflies", "dp/dt = c * p * (1 - p) - d * p", {"c": 0.4, "d": 0.1}, (0.05,), "rest"),
    ("hare_and_lynx", "dH/dt = a * H - b * H * L; dL/dt = c * H * L - d * L",
     {"a": 0.54, "b": 0.027, "c": 0.024, "d": 0.8}, (34.6, 5.8), "neutral"),
    ("gause_paramecia", "dN/dt = r * N * (1 - (N + a * M)/K); dM/dt = s * M * (1 - (M + b * N)/C)",
     {"r": 1.1, "s": 0.8, "a": 0.6, "b": 0.4, "K": 105, "C": 64}, (2, 2), "rest"),
    ("algae_and_daphnia",
     "dA/dt = r * A * (1 - A/K) - g * A * Z / (A + h); dZ/dt = c * g * A * Z / (A + h) - d * Z",
     {"r": 0.5, "K": 4, "g": 0.4, "h": 0.6, "c": 0.6, "d": 0.15}, (1, 0.5), "cycle"),
    ("chemostat", "dS/dt = D * (F - S) - g * S * B / (h + S) / Y; dB/dt = g * S * B / (h + S) - D * B",
     {"D": 0.2, "F": 5, "g": 0.8, "h": 0.1, "Y": 0.5}, (5, 0.01), "rest"),
    ("sir_outbreak", "dS/dt = -b * S * I / 1000; dI/dt = b * S * I / 1000 - g * I",
     {"b": 0.5, "g": 0.2}, (999, 1), "rest"),
    ("sis_in_days", "dI/dt = b * I * (1 - I/N) - g * I", {"b": 0.05, "g": 0.02, "N": 1e5}, (10,),
     "rest"),
    ("sirs_in_days", "dS/dt = w * (N - S - I) - b * S * I / N; dI/dt = b * S * I / N - g * I",
     {"w": 0.005, "b": 0.4, "g": 0.2, "N": 1e6}, (999_000, 1000), "rest"),
    ("seasonal_logistic", "dN/dt = r * N * (1 - N / (K * (1 + a * sin(6.283185307179586 * t / 365))))",
     {"r": 0.05, "K": 3000, "a": 0.4}, (500,), "cycle"),
    ("virus", "dT/dt = s - d * T - b * T * V; dI/dt = b * T * V - a * I; dV/dt = k * I - u * V",
     {"s": 1e5, "d": 0.1, "b": 2e-7, "a": 0.5, "k": 100, "u": 5}, (1e6, 1, 100), "rest"),
    ("van_der_pol", "dx/dt = y; dy/dt = u * (1 - x^2) * y - x", {"u": 2}, (0.5, 0.5), "cycle"),
    ("brusselator", "dx/dt = a - (b + 1) * x + x^2 * y; dy/dt = b * x - x^2 * y", {"a": 1, "b": 3},
     (1.5, 2), "cycle"),
    ("fitzhugh_nagumo", "dv/dt = v - v^3/3 - w + J; dw/dt = (v + a - b * w) / T",
     {"J": 0.5, "a": 0.7, "b": 0.8, "T": 12.5}, (0.1, 0.1), "cycle"),
    ("lorenz", "dx/dt = s * (y - x); dy/dt = x * (r - z) - y; dz/dt = x * y - b * z",
     {"s": 10, "r": 28, "b": 8 / 3}, (1, 2, 20), "chaos"),
)]
# With a delay, a draw, an event or processes. A draw's `end` is that without chance.
EXTENDED = [Textbook(*row) for row in (
    ("ricker_with_a_lag", "N' = N * exp(r * (1 - N(t - 1)/K))", {"r": 0.7, "K": 4000}, (900,), "rest"),
    ("ricker_in_weather", "N' = N * exp(r * (1 - N/K) + s * normal())", {"r": 1.2, "K": 600, "s": 0.1},
     (100,), "rest"),
    ("hutchinson_voles", "dN/dt = r * N * (1 - N(t - T)/K)", {"r": 0.02, "K": 3500, "T": 95}, (800,),
     "cycle"),
    ("yearly_cull", "dN/dt = r * N * (1 - N/K); every T: N = (1 - q) * N",
     {"r": 0.002, "K": 9000, "T": 365, "q": 0.25}, (2000,), "cycle"),
    ("pest_control", "dN/dt = r * N * (1 - N/K); when N > Q: N = q * N",
     {"r": 0.15, "K": 5e4, "Q": 8000, "q": 0.2}, (300,), "cycle"),
    ("epidemic_as_processes", "0 -> S: b * N; S -> 0: b * S; S -> I: c * S * I / N; I -> 0: g * I",
     {"c": 0.4, "b": 0.02, "N": 5e4, "g": 0.1}, (4e4, 100), "rest"),
)]
# fmt: on

TEXTBOOK = {each.name: each for each in (*MAPS, *FLOWS)}
