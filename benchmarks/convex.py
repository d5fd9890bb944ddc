"""The convex methods on the 18 convex classic problems, and from starts that are not theirs."""

from typing import Any

import numpy as np
from scipy.stats import gmean

import nsopt_lite as ns

PROBLEMS = [problem for problem in map(ns.problems.get, ns.problems.CLASSIC) if problem.convex]
SEEDS = range(100, 104)


def box(problem: ns.problems.Problem) -> list[tuple[float, float]]:
    """It holds the start and a minimizer, and is lopsided so that its center gives nothing away."""
    width = 2000 if problem.name == "tr48" else 40
    return [(-width, 1.1 * width)] * problem.n


def hints(problem: ns.problems.Problem, method: str, options: dict[str, Any]) -> dict[str, Any]:
    """What the two methods that ask about the minimum value are told."""
    if method == "inexact-level" and problem.f_star is not None:
        return {"lower_bound": problem.f_star - (1 + abs(problem.f_star))}
    return {"f_star": problem.f_star} if options.get("step_rule") == "polyak" else {}


def measure(
    method: str,
    options: dict[str, Any],
    seeds: range | list[None],
    problems: list[ns.problems.Problem] = PROBLEMS,
) -> str:
    solved, passed, false, calls = 0, 0, 0, []
    for problem in problems:
        bounds = box(problem) if ns.METHODS[method].bounds == "required" else None
        known = hints(problem, method, options)
        for seed in seeds:
            noise = 0 if seed is None else np.random.default_rng(seed).normal(size=problem.n)
            x0 = problem.x0 + 0.1 * (1 + abs(problem.x0)) * noise
            result = ns.minimize(problem, x0, method=method, bounds=bounds, options=options | known)
            solved += problem.is_solved(result.fun)
            passed += result.success
            false += result.success and not problem.is_solved(result.fun)
            calls.append(result.nfev)
    return f"{solved:4} of {len(calls)}{passed:8}{false:7}{gmean(calls):8.0f}"


def print_heading() -> None:
    columns = "    solved  passed  false   calls"
    print(f"{'':36}{'standard starts':>33}{'perturbed starts':>33}\n{'':36}{columns}{columns}")


def main() -> None:
    print_heading()
    for name, method in ns.METHODS.items():
        if method.convex_only:
            print(f"{name:36}{measure(name, {}, [None])}{measure(name, {}, SEEDS)}", flush=True)
    variants: list[tuple[str, str, Any]] = [
        ("subgradient", "step_rule", "polyak"),
        ("proximal-bundle", "max_cuts", 3),
        ("proximal-bundle", "max_cuts", 2),
    ]
    for name, option, value in variants:
        label = f"{name}, {option}={value}"
        print(f"{label:36}{measure(name, {option: value}, [None])}", flush=True)


if __name__ == "__main__":
    main()
