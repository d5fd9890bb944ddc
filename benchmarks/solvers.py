"""Every method of ours and seven of SciPy's on the test problems. It rewrites docs/benchmarks.md.

python -m benchmarks.solvers [SECTION ...]     of field, default, constraints and fits, or all
"""

import argparse
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import gmean
from tqdm import tqdm

import nsopt_lite as ns

from .disguises import DISGUISES, disguised, perturbed_start, phase_retrieval
from .fits import fits
from .runs import SCIPY, Run, Solver, measure

DOCS = Path(__file__).parents[1] / "docs"
CLASSIC = [ns.problems.get(name) for name in ns.problems.CLASSIC]
SCALABLE = [ns.problems.get(name, 10) for name in ns.problems.SCALABLE]
DEFAULT, BFGS = Solver("metric-bundle"), Solver("BFGS")
PAPERS_NCVX = {"gamma_rule": "fixed", "radius": 0.1, "gamma_range": 1e3}
FIELD = [
    *(Solver(name) for name in ns.METHODS if name != "gradient-sampling"),
    Solver("gradient-sampling", budget=50_000),
    Solver("ncvx", {"gamma_rule": "trajectory"}, remark="trajectory search"),
    Solver("ncvx", PAPERS_NCVX, remark="the paper's settings"),
    Solver("subgradient", {"step_rule": "polyak"}, remark="Polyak's rule"),
    Solver("proximal-bundle", {"max_cuts": 3}, remark="3 cuts"),
    *map(Solver, SCIPY),
]
PROFILED = ("metric-bundle", "ncvx", "aggregate-subgradient", "bfgs", "SciPy SLSQP", "SciPy BFGS")
SEEDS = range(100, 104)  # none of them was used in choosing any default

Runs = dict[str, dict[str, Run]]  # by the kind of start, and then by problem


def table(heading: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def apart(task: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """Run a task in a new process. Return its answer, and its MB before and at its peak."""
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        return pool.submit(_weighed, task, *arguments).result()


def _weighed(task: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    def peak() -> float:
        status = Path("/proc/self/status")  # Linux's ru_maxrss would include the parent's peak
        if status.exists():
            return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1024
        import resource  # Windows lacks it, and the tests import this module there too

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20

    before = peak()
    return task(*arguments), before, peak()


def run_all(solver: Solver) -> Runs:
    classic, scalable = (
        [problem for problem in problems if problem.convex or not solver.is_convex_only]
        for problems in (CLASSIC, SCALABLE)
    )
    runs: Runs = {"classic": {}, "yardstick": {}}
    for problem in classic:  # in turns, so that both see the machine in the same state
        runs["classic"][problem.name] = measure(solver, problem)
        runs["yardstick"][problem.name] = measure(BFGS, problem)
    if not solver.remark:
        starts = [perturbed_start(p, SEEDS[0]) for p in classic]
        runs["perturbed"] = {p.name: measure(solver, p, x0) for p, x0 in zip(classic, starts)}
        runs["scalable"] = {p.name: measure(solver, p) for p in scalable}
    return runs


def solved(runs: dict[str, Run] | None, tol: float = 1e-4) -> str:
    return f"{sum(run.is_solved(tol) for run in runs.values())}/{len(runs)}" if runs else ""


def time_per_call(runs: Iterable[Run]) -> float:
    seconds, calls = np.sum([(run.seconds, run.calls) for run in runs], axis=0)
    return float(seconds / calls)


def summary(label: str, runs: Runs, megabytes: float) -> list[Any]:
    classic = runs["classic"].values()
    firsts = [run.calls_to_solve for run in classic if run.is_solved()]
    kinds = [runs[kind].values() for kind in ("classic", "perturbed", "scalable") if kind in runs]
    false = [sum(run.success and not run.is_solved() for run in kind) for kind in kinds]
    return [
        label,
        solved(runs["classic"]),
        solved(runs["classic"], 1e-6),
        f"{gmean(firsts):,.0f}" if firsts else "",
        f"{gmean([run.calls for run in classic]):,.0f}",
        solved(runs.get("perturbed")),
        solved(runs.get("scalable")),
        ", ".join(map(str, false)),
        f"{time_per_call(classic) / time_per_call(runs['yardstick'].values()):.1f}",
        f"{megabytes:.0f}",
    ]


def field() -> dict[str, str]:
    runs, memory = {}, {}
    for solver in (bar := tqdm(FIELD, unit="solver")):
        bar.set_description(solver.label)
        runs[solver.label], before, peak = apart(run_all, solver)
        memory[solver.label] = peak - before
    draw_profiles({label: runs[label] for label in PROFILED})

    def rank(solver: Solver) -> tuple[bool, float, float]:
        firsts = np.array([run.calls_to_solve for run in runs[solver.label]["classic"].values()])
        return solver.is_convex_only, np.isinf(firsts).sum(), gmean(np.minimum(firsts, 1e5))

    heading = ["Solver", "Solved", "To 1e-6", "Calls to solve", "Calls to stop", "Perturbed"]
    heading += ["Scalable", "False successes", "Time per call", "MB"]
    rows = [summary(s.label, runs[s.label], memory[s.label]) for s in sorted(FIELD, key=rank)]
    return {"field": table(heading, rows), "published": beside_the_papers(runs)}


def draw_profiles(runs: dict[str, Runs]) -> None:
    costs = {
        label: [
            run.calls_to_solve for kind in ("classic", "scalable") for run in own[kind].values()
        ]
        for label, own in runs.items()
    }
    caption = "Calls to reach 1e-4, on the 25 classic and 12 scalable problems."
    pictures = {
        "performance": ns.plots.performance_profile(costs, caption),
        "data": ns.plots.data_profile(costs, [p.n for p in CLASSIC + SCALABLE], caption),
    }
    for name, picture in pictures.items():
        picture.figure().savefig(DOCS / f"{name}-profile.png", dpi=100)


def beside_the_papers(runs: dict[str, Runs]) -> str:
    columns: dict[str, list[int]] = {}
    marks: dict[str, list[str]] = {}
    for method in DEFAULT.method, "ncvx", "interior-cutting-plane":
        own = list(runs[method]["classic"].values())
        columns[method] = [run.calls for run in own]
        marks[method] = ["" if run.is_solved() else " (unsolved)" for run in own]
        if method in CLASSIC[0].published_calls:
            columns[f"{method}, as printed"] = [p.published_calls[method] for p in CLASSIC]
    rows = [
        [p.name, p.n, *(f"{c[i]:,}{marks.get(m, [''] * 25)[i]}" for m, c in columns.items())]
        for i, p in enumerate(CLASSIC)
    ]
    rows.append(["**Total**", "", *(f"{sum(c):,}" for c in columns.values())])
    rows.append(["**Geometric mean**", "", *(f"{gmean(c):.0f}" for c in columns.values())])
    return table(["Problem", "n", *columns], rows)


def in_disguise(name: str) -> list[Any]:
    outcomes = []
    for problem in CLASSIC:
        for seed in SEEDS:
            fun = disguised(problem, seed, **DISGUISES[name])
            result = ns.minimize(fun, fun.x0)
            is_solved = problem.is_solved(fun.true_value(result.x))
            outcomes.append((is_solved, result.success, result.success > is_solved, result.nfev))
    *counts, calls = np.array(outcomes).T
    return [name, f"{counts[0].sum()}/{len(calls)}", *map(sum, counts[1:]), f"{gmean(calls):.0f}"]


def at_size(name: str, n: int, budget: int) -> Run:
    return measure(Solver(DEFAULT.method, budget=budget), ns.problems.get(name, n))


def other_facts() -> list[list[str]]:
    chain = ns.problems.get("chained_lq", 1000)
    solvers = Solver(DEFAULT.method, budget=20_000), Solver("L-BFGS-B")
    ratios = []
    for _ in tqdm(range(5), "time per call at n = 1,000"):
        ours, theirs = (time_per_call([measure(solver, chain)]) for solver in solvers)
        ratios.append(ours / theirs)
    facts = [
        ["Time per call on chained_lq at n = 1,000, against SciPy's L-BFGS-B", spread(ratios, 1)]
    ]
    for outliers in 0, 0.1:
        runs = [ns.minimize(*phase_retrieval(seed, outliers)[:2]) for seed in range(100, 120)]
        found = sum(
            run.success and run.fun <= phase_retrieval(seed, outliers)[2] + 1e-4
            for seed, run in enumerate(runs, 100)
        )
        name = (
            f"Calls to stop on phase retrieval with {outliers:.0%} outliers ({found} of 20 solved)"
        )
        facts.append([name, spread([run.nfev for run in runs], 0)])
    return facts


def spread(numbers: Sequence[float], digits: int) -> str:
    median, least, most = (f"{x:.{digits}f}" for x in np.percentile(numbers, [50, 0, 100]))
    return f"{median} ({least} to {most})"


def constrained() -> dict[str, str]:
    rows: list[list[Any]] = []
    for problem in map(ns.problems.get, tqdm(ns.problems.CONSTRAINED, "constraints")):
        limits: dict[str, Any] = {"constraints": problem.constraints, "bounds": problem.bounds}
        result = ns.minimize(problem, problem.x0, **limits)
        # The least budget with which the best feasible point is a solution.
        cut_short = (
            ns.minimize(problem, problem.x0, options={"maxfev": calls}, **limits)
            for calls in range(1, result.nfev + 1)
        )
        first = next(r.nfev for r in cut_short if r.maxcv <= 1e-6 and problem.is_solved(r.fun))
        error = (result.fun - problem.f_star) / (1 + abs(problem.f_star or 0))
        passed = "yes" if result.success else "no"
        rows.append(
            [
                problem.name,
                problem.n,
                f"{error:.0e}",
                f"{result.maxcv:.0e}",
                first,
                result.nfev,
                passed,
            ]
        )
    means = (f"{gmean([row[column] for row in rows]):.0f}" for column in (4, 5))
    rows.append(["**Geometric mean**", "", "", "", *means, ""])
    heading = ["Problem", "n", "Error", "Violation", "Calls to solve", "Calls in all", "Passed"]
    return {"constraints": table(heading, rows)}


def without_subgradients() -> dict[str, str]:
    groups: dict[str, list[tuple[bool, bool, int]]] = {}
    for fit in tqdm([fit for seed in SEEDS[:2] for fit in fits(seed)], "fits"):
        result = ns.minimize(fit, fit.x0)
        groups.setdefault(fit.group, []).append(
            (fit.is_solved(result.x), result.success, result.nfev)
        )
    rows = []
    for name in "ordinary", "extreme", "float32", "rounded":
        is_solved, success, calls = np.array(groups[name]).T
        counts = is_solved.sum(), (is_solved & success).sum(), (success > is_solved).sum()
        rows.append([name, len(calls), *counts, f"{np.median(calls):,.0f}"])
    heading = ["Data", "Fits", "Solved", "Solved, and says so", "False successes", "Median calls"]
    return {"fits": table(heading, rows)}


def default() -> dict[str, str]:
    ratios = []
    for _ in tqdm(range(5), "time per call"):
        pairs = [(measure(DEFAULT, p), measure(BFGS, p)) for p in CLASSIC]
        ours, theirs = zip(*pairs)
        ratios.append(time_per_call(ours) / time_per_call(theirs))
    facts = [
        ["Runs that pass their own test", f"{sum(run.success for run in ours)}/{len(ours)}"],
        ["Largest error", f"{max(abs(run.error) for run in ours):.0e}"],
        ["Largest radius of a certificate", f"{max(run.radius for run in ours):.2g}"],
        [
            "Time per call, against SciPy's BFGS: the median of five rounds, and their range",
            spread(ratios, 1),
        ],
    ]
    sizes = [(name, 100, 20_000) for name in ns.problems.SCALABLE[:10]]
    sizes += [(name, 1000, 20_000) for name in ns.problems.SCALABLE[:10]]
    sizes += [("chained_lq", 10_000, 300)]
    large = []
    for name, n, budget in tqdm(sizes, "large problems"):
        run, _, peak = apart(at_size, name, n, budget)
        first = f"{run.calls_to_solve:,}" if run.is_solved() else "never"
        passed = "yes" if run.success else "no"
        large.append(
            [name, f"{n:,}", f"{run.error:.0e}", first, f"{run.calls:,}", passed, round(peak)]
        )
    return {
        "default": table(["On the 25 classic problems", "Measured"], facts),
        "other": table(["On other problems", "Measured"], other_facts()),
        "disguises": table(
            ["Disguise", "Solved", "Passed its test", "Passed but unsolved", "Calls to stop"],
            [in_disguise(name) for name in tqdm(DISGUISES, "disguises")],
        ),
        "large": table(
            ["Problem", "n", "Error", "Calls to solve", "Calls in all", "Passed", "Peak MB"], large
        ),
    }


def publish(tables: dict[str, str]) -> None:
    """Print the tables, and put each between its two comments on the page."""
    page = DOCS / "benchmarks.md"
    text = page.read_text(encoding="utf-8")
    for name, rows in tables.items():
        print(rows, end="\n\n", flush=True)
        opening, closing = f"<!-- {name} -->\n", "<!-- end -->"
        before, _, rest = text.partition(opening)
        if closing not in rest:
            sys.exit(f"{page.name} has no place for the table {name}.")
        text = f"{before}{opening}\n{rows}\n\n{rest[rest.index(closing) :]}"
    page.write_text(text, encoding="utf-8")


def main() -> None:
    sections = {
        "field": field,
        "default": default,
        "constraints": constrained,
        "fits": without_subgradients,
    }
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("sections", nargs="*")
    chosen = parser.parse_args().sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"There is no section {min(unknown)}.")
    for name in chosen:
        publish(sections[name]())


if __name__ == "__main__":
    main()
