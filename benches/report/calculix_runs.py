"""Runs CalculiX on a model: with its own contact, with none, or followed by our example."""

import math
import os
import shutil
import subprocess
import time
from dataclasses import dataclass, field

from runs import DRIVER, ROOT

EXAMPLE = ROOT / "build/calculix/calculix_contact"
ONE_THREAD = {
    **{name: value for name, value in os.environ.items() if "CCX_NPROC" not in name},
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


@dataclass(frozen=True)
class Settings:
    """The slopes are in Pa/m. `tolerance` bounds the force residual and the last correction."""

    form: str
    penalty: float
    stick: float
    tolerance: float | None = None


@dataclass
class Answer:
    """The displacements are by node and direction. A run that failed has none."""

    seconds: float = math.inf
    factorizations: int = 0
    displacements: dict[tuple[int, int], float] = field(default_factory=dict)

    def difference(self, ours: "Answer") -> float:
        """The largest, relative to our largest displacement."""
        if not self.displacements:
            return math.inf
        pairs = ours.displacements.items()
        worst = max(abs(self.displacements[dof] - u) for dof, u in pairs)
        return worst / max(map(abs, ours.displacements.values()))


class Model:
    """The files of one of the driver's problems, in a folder of their own."""

    def __init__(self, problem: str, size: int) -> None:
        self.folder = DRIVER.parent / f"calculix/{problem}-{size}"
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True)
        said = self._run(DRIVER, f"problem={problem}", f"size={size}", "solver=deck")
        self.figures = {n: float(v) for n, v in map(str.split, said.splitlines())}

    def _run(self, *command: object, limit: float | None = None) -> str:
        return subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            env=ONE_THREAD,
            stdout=subprocess.PIPE,
            text=True,
            timeout=limit,
            check=True,
        ).stdout

    def _write_deck(self, job: str, cards: str) -> None:
        (self.folder / f"{job}.inp").write_text(f"*INCLUDE, INPUT=bodies.inp\n{cards}")

    def _static(self, cards: str, controls: str, limit: float | None) -> Answer:
        self._write_deck(
            "static",
            f"{cards}*STEP\n{controls}*STATIC\n1., 1.\n*INCLUDE, INPUT=loads\n"
            "*NODE PRINT, NSET=BODIES\nU\n*END STEP\n",
        )
        start = time.monotonic()
        log = self._run("ccx", "static", limit=limit)
        answer = Answer(time.monotonic() - start, log.count("Factoring the system"))
        for line in (self.folder / "static.dat").read_text().splitlines():
            match line.split():
                case [node, *values] if node.isdigit():
                    for direction, u in enumerate(values, 1):
                        answer.displacements[int(node), direction] = float(u)
        return answer

    def theirs_without_contact(self) -> Answer:
        return self._static("", "", None)

    def theirs(self, settings: Settings, limit: float) -> Answer:
        print(f"ccx in {self.folder.relative_to(ROOT)}: {settings}", flush=True)
        sliding = ", SMALL SLIDING" if settings.form == "NODE TO SURFACE" else ""
        cards = (
            "*INCLUDE, INPUT=surfaces.inp\n*SURFACE INTERACTION, NAME=I\n"
            f"*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR\n{settings.penalty:e}, 1.\n"
            f"*FRICTION\n{self.figures['mu']}, {settings.stick:e}\n"
            f"*CONTACT PAIR, INTERACTION=I, TYPE={settings.form}{sliding}\nUPPER, LOWER\n"
        )
        controls = ""
        if settings.tolerance:
            bound = settings.tolerance
            controls = f"*CONTROLS, PARAMETERS=FIELD\n{bound}, {bound}, , , {bound}\n"
            controls += f"*CONTROLS, PARAMETERS=CONTACT\n{bound}, 0.1, 100, 60\n"
        try:
            return self._static(cards, controls, limit)
        except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
            return Answer()

    def ours(self, contacts: str = "contacts") -> Answer:
        self._write_deck("k", "*STEP\n*FREQUENCY, SOLVER=MATRIXSTORAGE\n*END STEP\n")
        start = time.monotonic()
        self._run("ccx", "k")
        log = self._run(EXAMPLE, "k", contacts, "loads")
        answer = Answer(time.monotonic() - start, log.count("factored K"))
        for line in (self.folder / "k.displacements.csv").read_text().splitlines()[1:]:
            node, direction, u = line.split(",")
            answer.displacements[int(node), int(direction)] = float(u)
        return answer

    def ours_without_contact(self) -> Answer:
        """The example needs a contact, so it gets one that is wide open."""
        node = (self.folder / "contacts").read_text().split(",")[0]
        (self.folder / "open").write_text(f"{node}, 0, 0, 0, -1, 1000, 0, 0\n")
        return self.ours("open")
