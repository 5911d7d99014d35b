"""Each reference case of the polling, queue, resequencing and priority kinds, beside the Theorem 4 case.

The first solve of a case also builds its programs; the later ones find them built. The last table shows
what a thousand copies of a source cost beside one.
"""

import math
import tomllib
from functools import partial
from pathlib import Path

import ldpath as ld
from benchmarks.harness import median_time, parser, print_goal, print_heading, print_table, timed
from ldpath._problem.tables import from_table

ROOT = Path(__file__).parents[1]
CASE_FILES = [ROOT / "tests" / "models" / folder / "cases.toml" for folder in ("queue", "phases")]
THEOREM_4 = ROOT / "problems" / "jsq-theorem-4.toml"


def measure(problem: ld.Problem, repeats: int) -> tuple[ld.Result, float, float]:
    """The result, and the times in milliseconds of the first solve and of a later one."""
    first = timed(ld.solve, problem)
    return first.value, 1000 * first.seconds, 1000 * median_time(lambda: ld.solve(problem), repeats).seconds


def main(repeats: int) -> None:
    cases = [case for file in CASE_FILES for case in tomllib.loads(file.read_text())["case"]]
    # This pays for the imports.
    ld.solve(ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[2]), ld.Event(total=1)))
    result, base_first, base = measure(ld.load(THEOREM_4), repeats)
    rows = [["jsq", "Theorem 4", result.status, f"{result.exponent:.7f}", base_first, 1.0, base, 1.0]]
    right = 0
    for case in cases:
        result, first, later = measure(from_table({key: case[key] for key in ("model", "event")}), repeats)
        matches = math.isclose(result.exponent, case["expect"]["exponent"], rel_tol=1e-6)
        right += matches and result.status != "best_found"
        names = case["model"]["kind"], case["name"], result.status, f"{result.exponent:.7f}"
        rows.append([*names, first, first / base_first, later, later / base])
    print_table(["kind", "case", "status", "exponent", "first ms", "ratio", "later ms", "ratio"], rows)
    print_goal("each case is proved, and right to 1e-6", f"{right} of {len(cases)}", right == len(cases))
    for name, column in (("first", 5), ("later", 7)):
        worst = max(row[column] for row in rows[1:])
        print_goal(f"{name} solves take at most 10 times Theorem 4's", f"{worst:.1f} times", worst <= 10)


def solve_calls(copies: int) -> ld.Result:
    voice = ld.Markov(values=[0, 1], transitions=[[0.9, 0.1], [0.3, 0.7]], copies=copies)
    model = ld.Queue(arrivals=[voice], service=ld.Constant(value=0.4 * copies))
    return ld.solve(ld.Problem(model, ld.Event(buffer=1)))


def many_copies(repeats: int) -> None:
    runs = {copies: median_time(partial(solve_calls, copies), repeats) for copies in (1, 1000)}
    print()
    print_table(
        ["copies", "exponent", "ratio of times"],
        [
            [copies, f"{run.value.exponent:.7f}", run.seconds / runs[1].seconds]
            for copies, run in runs.items()
        ],
    )


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--repeats", type=int, help="how often to solve each case (default 15)")
    chosen = options.parse_args()
    print_heading("The other models")
    repeats = chosen.repeats or (1 if chosen.quick else 15)
    main(repeats)
    many_copies(repeats)
