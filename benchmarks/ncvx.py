"""NCVX under each rule for γ, on the 25 classic problems and from starts that are not theirs."""

from typing import Any

import numpy as np
from scipy.stats import gmean

import nsopt_lite as ns

SETTINGS: dict[str, dict[str, Any]] = {
    "default": {},
    "trajectory search": {"gamma_rule": "trajectory"},
    "the paper's settings": {"gamma_rule": "fixed", "radius": 0.1, "gamma_range": 1e3},
}
SEEDS = range(100, 104)


def report(label: str, options: dict[str, Any], seeds: range | list[None]) -> None:
    solved, calls = 0, []
    for problem in map(ns.problems.get, ns.problems.CLASSIC):
        for seed in seeds:
            noise = 0 if seed is None else np.random.default_rng(seed).normal(size=problem.n)
            x0 = problem.x0 + 0.1 * (1 + abs(problem.x0)) * noise
            result = ns.minimize(problem, x0, method="ncvx", options=options)
            solved += problem.is_solved(result.fun)
            calls.append(result.nfev)
    print(f"{label:26}{solved:4} of {len(calls):3}{gmean(calls):12.1f}{sum(calls):10}", flush=True)


def main() -> None:
    print("setting                       solved   geom. mean     total")
    for label, options in SETTINGS.items():
        report(label, options, [None])
    report("default, perturbed starts", {}, SEEDS)


if __name__ == "__main__":
    main()
