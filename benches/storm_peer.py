"""Storm's side of the benchmarks and tests. Prints JSON: the seconds taken, and the probabilities.

storm_peer.py channels MODEL.json NEEDED TIME   builds and solves one model for each cut set
storm_peer.py drn TIME FILE...                  solves each Markov automaton; reading is not timed
storm_peer.py check FILE...                     checks the properties of each PRISM, JANI or DRN export
storm_peer.py dft MODE FILE...                  the worst case of each Galileo tree at time 1, or null
"""

import itertools
import json
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import stormpy
import stormpy.dft


def channels_text(rates: dict[str, float], count: int, needed: int, cut: tuple[int, ...]) -> str:
    """The channels in the PRISM language, with a flag for each fault of one cut set."""
    hidden = " + ".join(f"(c{k} = 3 ? 1 : 0)" for k in range(1, count + 1))
    lines = ["ctmc", f"formula ended = {hidden} >= {needed};"]
    for k in range(1, count + 1):
        sensor, monitor = (f" & ({flag}{k}' = true)" if k in cut else "" for flag in "sm")
        lines += [f"module channel{k}", f"c{k} : [0..3];"]
        lines += [f"{flag}{k} : bool;" for flag in "sm" if k in cut]
        # Good, Down, Blind and Hidden are 0 to 3.
        for source, target, delay, mark in [
            (0, 1, "sensor", sensor),
            (1, 0, "repair", ""),
            (0, 2, "monitor", monitor),
            (2, 0, "inspect", ""),
            (2, 3, "sensor", sensor),
        ]:
            rate = rates[f"{delay}{k}"]
            lines.append(f"[] !ended & c{k} = {source} -> {rate} : (c{k}' = {target}){mark};")
        lines.append("endmodule")
    flags = " & ".join(f"s{k} & m{k}" for k in cut)
    return "\n".join([*lines, f'label "hazard" = ended & {flags};'])


def solve(model: Any, formula: Any) -> float:
    result = stormpy.model_checking(model, formula, only_initial_states=True)
    return float(result.get_value(model.initial_states[0]))


def channels(path: Path, needed: int, mission: str) -> tuple[float, list[float]]:
    chart = json.loads(path.read_text())
    rates = {name: law["rate"] for name, law in (chart["faults"] | chart["delays"]).items()}
    count = len(chart["faults"]) // 2
    found = []
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "channels.prism")
        for cut in itertools.combinations(range(1, count + 1), needed):
            file.write_text(channels_text(rates, count, needed, cut))
            program = stormpy.parse_prism_program(str(file), prism_compatibility=True)
            formulas = stormpy.parse_properties(f'P=? [F<={mission} "hazard"]', program)
            found.append(solve(stormpy.build_model(program, formulas), formulas[0]))
    return time.perf_counter() - start, found


def automata(mission: str, paths: list[str]) -> tuple[float, list[float]]:
    formula = stormpy.parse_properties(f'Pmax=? [F<={mission} "hazard"]')[0]
    seconds, found = 0.0, []
    for path in paths:
        model = stormpy.build_model_from_drn(path)
        start = time.perf_counter()
        found.append(solve(model, formula))
        seconds += time.perf_counter() - start
    return seconds, found


def exported(path: str) -> list[float]:
    if path.endswith(".jani"):
        program, formulas = stormpy.parse_jani_model(path)
        model = stormpy.build_model(program, formulas)
    else:
        lines = Path(path).read_text().splitlines()
        text = ";".join(line.split(": ", 1)[1] for line in lines if line.startswith("// Property"))
        if path.endswith(".drn"):
            model, formulas = stormpy.build_model_from_drn(path), stormpy.parse_properties(text)
        else:
            program = stormpy.parse_prism_program(path, prism_compatibility=True)
            formulas = stormpy.parse_properties(text, program)
            model = stormpy.build_model(program, formulas)
    return [solve(model, formula) for formula in formulas]


def tree(mode: str, path: str) -> float | None:
    """`usual` has Storm's defaults, `modules` adds modularisation, and `plain` has no reduction."""
    warnings.simplefilter("ignore")
    settings = stormpy.dft.DftEnvironment()
    settings.analysis_environment.use_modularisation = mode == "modules"
    settings.model_builder_environment.use_symmetry_reduction = mode != "plain"
    names = ["all"] if mode == "plain" else []
    try:
        return float(
            stormpy.dft.analyze_dft(
                stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(path)),
                stormpy.parse_properties('Pmax=? [F<=1 "failed"]'),
                environment=settings,
                relevant_events=stormpy.dft.compute_relevant_events(
                    [], additional_relevant_names=names
                ),
            )[0]
        )
    except (RuntimeError, stormpy.exceptions.StormError):
        return None


def main() -> None:
    start = time.perf_counter()
    found: Sequence[float | None]
    match sys.argv[1:]:
        case ["channels", path, needed, mission]:
            seconds, found = channels(Path(path), int(needed), mission)
        case ["drn", mission, *paths]:
            seconds, found = automata(mission, paths)
        case ["check", *paths]:
            found = [figure for path in paths for figure in exported(path)]
            seconds = time.perf_counter() - start
        case ["dft", mode, *paths]:
            found = [tree(mode, path) for path in paths]
            seconds = time.perf_counter() - start
        case _:
            sys.exit(__doc__)
    print(json.dumps({"seconds": seconds, "probabilities": found}))


if __name__ == "__main__":
    main()
