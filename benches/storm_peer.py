"""Storm's side of the benchmarks and tests. Prints JSON: the seconds taken, and the probabilities.

channels SETTING MODEL.json NEEDED TIME MOST   builds and solves a model for each of the first cut sets
plant SETTING COUNT                            builds and solves the hazard of plant.yaml
drn TIME FILE...                               solves each Markov automaton; reading is not timed
check FILE...                                  checks the properties of each PRISM, JANI or DRN export
dft MODE FILE...                               the worst case of each Galileo tree at time 1, or null

A SETTING is `sparse`, `dd` or `hybrid` for that engine, or `sparse-bisimulation` or `dd-bisimulation`.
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


def plant_text(count: int) -> str:
    """tests/data/large/plant.yaml in the PRISM language, with like channels of which two are needed."""

    def number_in(state: int) -> str:
        return " + ".join(f"(c{k} = {state} ? 1 : 0)" for k in range(1, count + 1))

    lines = [
        "ctmc",
        f"formula ended = {number_in(3)} >= 2;",
        f"formula down = {number_in(1)};",
        "formula running = !ended & !tripped;",
        "global tripped : bool;",
        "module supply",
        "lost : bool;",
        "[] !ended & !lost -> 1e-6 : (lost' = true);",
        "[] !ended & lost -> 1 / 24 : (lost' = false);",
        "[test] !ended -> 1 / 730 : true;",
        "endmodule",
    ]
    for k in range(1, count + 1):
        lines += [
            f"module channel{k}",
            f"c{k} : [0..3];",
            f"[] running & c{k} = 0 & !lost -> 2e-5 : (c{k}' = 1) & (tripped' = down >= 1);",
            f"[] running & c{k} = 0 & lost -> 2e-5 : (c{k}' = 3);",
            f"[] !ended & c{k} = 1 -> 1 / 8 : (c{k}' = 0) & (tripped' = tripped & down > 1);",
            f"[] running & c{k} = 0 -> 2e-6 : (c{k}' = 2);",
            f"[] running & c{k} = 2 -> 2e-5 : (c{k}' = 3);",
            f"[test] true -> 1 : (c{k}' = c{k} >= 2 ? 0 : c{k});",
            "endmodule",
        ]
    return "\n".join([*lines, 'label "hazard" = ended;'])


def solve(model: Any, formula: Any) -> float:
    result = stormpy.model_checking(model, formula, only_initial_states=True)
    return float(result.get_value(model.initial_states[0]))


def build_and_solve(setting: str, text: str, mission: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model.prism")
        file.write_text(text)
        program = stormpy.parse_prism_program(str(file), prism_compatibility=True)
    # The symbolic builder knows no formulas.
    program = program.substitute_formulas()
    formulas = stormpy.parse_properties(f'P=? [F<={mission} "hazard"]', program)
    engine = stormpy.Engine(setting.removesuffix("-bisimulation"))
    model = stormpy.build_model(program, formulas, engine=engine)
    if setting.endswith("-bisimulation"):
        sparse = stormpy.transformations.QuotientFormat.SPARSE
        model = stormpy.transformations.perform_bisimulation(model, formulas, quotient_format=sparse)
    if model.is_sparse_model:
        return solve(model, formulas[0])
    result = stormpy.model_checking(model, formulas[0], only_initial_states=True, engine=engine)
    return float(stormpy.filter_initial_states(result, model).get_max())


def channels(setting: str, path: Path, needed: int, mission: str, most: int) -> list[float]:
    chart = json.loads(path.read_text())
    rates = {name: law["rate"] for name, law in (chart["faults"] | chart["delays"]).items()}
    count = len(chart["faults"]) // 2
    cuts = itertools.islice(itertools.combinations(range(1, count + 1), needed), most)
    return [
        build_and_solve(setting, channels_text(rates, count, needed, cut), mission) for cut in cuts
    ]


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
        case ["channels", setting, path, needed, mission, most]:
            found = channels(setting, Path(path), int(needed), mission, int(most))
            seconds = time.perf_counter() - start
        case ["plant", setting, count]:
            found = [build_and_solve(setting, plant_text(int(count)), "10000")]
            seconds = time.perf_counter() - start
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
