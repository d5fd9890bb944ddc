"""The nonconvex methods on the 25 classic problems, and from starts that are not theirs."""

from typing import Any

import nsopt_lite as ns

from .convex import measure, print_heading

PROBLEMS = [ns.problems.get(name) for name in ns.problems.CLASSIC]
SEEDS = range(100, 102)


def main() -> None:
    print_heading()
    for name, method in ns.METHODS.items():
        if not method.convex_only:
            options: dict[str, Any] = {"maxfev": 50_000} if name == "gradient-sampling" else {}
            standard = measure(name, options, [None], PROBLEMS)
            print(f"{name:36}{standard}{measure(name, options, SEEDS, PROBLEMS)}", flush=True)


if __name__ == "__main__":
    main()
