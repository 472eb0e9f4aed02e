"""Storm's side of `cargo bench --bench storm`. Prints JSON: the seconds taken, and the probabilities.

storm_peer.py channels MODEL.json NEEDED TIME   builds and solves one model for each cut set
storm_peer.py drn TIME FILE...                  solves each Markov automaton; reading is not timed
"""

import itertools
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import stormpy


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


def main() -> None:
    match sys.argv[1:]:
        case ["channels", path, needed, mission]:
            seconds, found = channels(Path(path), int(needed), mission)
        case ["drn", mission, *paths]:
            seconds, found = automata(mission, paths)
        case _:
            sys.exit(__doc__)
    print(json.dumps({"seconds": seconds, "probabilities": found}))


if __name__ == "__main__":
    main()
