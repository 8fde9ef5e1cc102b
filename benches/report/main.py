"""Runs the benchmark's groups, and writes their figures into the pages under docs/."""

import argparse
import os
import platform
import re
import shutil
import subprocess
import time
from pathlib import Path

import assemblies
import calculix
import cases
import direct
import growth
import matrix_free
import newton
import products
import reductions
import sizes
from markdown import Page
from runs import DRIVER, ROOT

PAGES = ("performance.md", "mpi.md")
GROUPS = {
    "products": products.measure,
    "newton": newton.measure,
    "direct": direct.measure,
    "calculix": calculix.measure,
    "assemblies": assemblies.measure,
    "brick": matrix_free.measure_brick,
    "sphere": matrix_free.measure_sphere,
    "chord": matrix_free.measure_chord,
    "cases": cases.measure,
    "fixed": growth.measure_fixed,
    "growth": growth.measure,
    "reductions": reductions.measure,
}


def version(*command: str) -> str:
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    found = re.search(r"\d+(\.\d+)+", process.stdout)
    return found[0] if found else "of unknown version"


def hardware() -> str:
    processor = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", processor)
    vectors = [name for name in ("avx512f", "avx2") if name in processor.split()]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    lock = (ROOT / "benches/clarabel/Cargo.lock").read_text()
    clarabel = re.findall(r'name = "clarabel"\nversion = "(.*)"', lock)[0]
    packages = ", ".join(
        f"{name} {version('dpkg-query', '-Wf${Version}', package)}"
        for name, package in [
            ("CalculiX", "calculix-ccx"),
            ("Siconos", "libsiconos-numerics-dev"),
            ("SuiteSparse", "libsuitesparse-dev"),
            ("OpenBLAS", "libopenblas-dev"),
            ("FFTW", "libfftw3-dev"),
        ]
    )
    machine = [model[1] if model else platform.machine(), *vectors[:1]]
    return (
        f"Hardware: {', '.join(machine)}, {os.cpu_count()} cores, {memory:.0f} GiB. "
        f"rustc {version('rustc', '--version')}, cc {version('cc', '-dumpfullversion')}.\n"
        f"Clarabel {clarabel}, {packages}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups", nargs="*", help=f"of {', '.join(GROUPS)}; default: all"
    )
    parser.add_argument("--quick", action="store_true", help="small sizes, into build/")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no group {unknown.pop()}; there are {', '.join(GROUPS)}")

    folder = DRIVER.parent if arguments.quick else ROOT / "docs"
    for page in PAGES if arguments.quick else ():
        shutil.copy(ROOT / "docs" / page, folder)
    performance, mpi = (Page(folder / page) for page in PAGES)
    for name in arguments.groups or GROUPS:
        start = time.monotonic()
        page_of_group = mpi if name == "reductions" else performance
        GROUPS[name](page_of_group, sizes.QUICK if arguments.quick else sizes.FULL)
        print(f"The group {name} took {time.monotonic() - start:.0f} s.")
    performance.fill("hardware", hardware())


if __name__ == "__main__":
    main()
