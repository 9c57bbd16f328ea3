"""Run the benchmarks and print their figures as a Markdown table.

Usage: python benchmarks/run.py [NAME ...] [--quick] [--work DIR]
"""

import argparse
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = (
    "wells",
    "reading",
    "against_polars",
    "workbooks",
    "state",
    "cluster",
    "allocation",
    "report_size",
    "inventory",
    "county_area",
    "postgis",
    "model_ready",
)


def main() -> None:
    parser = argparse.ArgumentParser(description="Run the benchmarks. With no name, all of them.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--quick", action="store_true", help="tiny inputs, only to see that each one runs")
    parser.add_argument("--work", type=Path, help="keep the inputs in this folder, for the next run")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    print("| Case | Target | Measured | Met |\n| --- | --- | --- | --- |", flush=True)
    for name in arguments.names or NAMES:
        with tempfile.TemporaryDirectory() as scratch:
            work = (arguments.work or Path(scratch)).resolve()
            work.mkdir(parents=True, exist_ok=True)
            for result in import_module(name).run(work, arguments.quick):
                met = "" if result.met is None else "yes" if result.met else "**no**"
                print(f"| {result.case} | {result.target} | {result.measured} | {met} |", flush=True)


if __name__ == "__main__":
    main()
