"""The exact method beside Storm's sound mode, on busy periods of JSQ; and the time that a sizing takes.

Both sides build the chain and solve it, in this process, at their default precision: a relative 1e-6 for
Storm and 1e-8 for ldpath. Storm gets a lean model written for the purpose, and needs the package stormpy.
With --earlier, the sizing is also run by the copy of ldpath in that folder.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import ldpath as ld
from benchmarks import harness

SYSTEMS = [
    # The arrival rate, the service rates, and the buffers that give about 50,000 and 500,000 states.
    (5, [1.2, 6], (225, 707)),
    (3, [1, 1.5, 2], (37, 79)),
    (4, [1, 1.5, 2, 2.5], (15, 26)),
]
SIZING = """
import time, ldpath as ld
def sized(servers, probability):
    model = ld.JSQ(arrival_rate=300 * servers, service_rates=[350] * servers)
    return ld.size(ld.Problem(model, ld.Event(buffer=1)), probability, method="exact").scale
sized(3, 1e-4)  # Loads the libraries and the compiled code.
began = time.process_time()
print(sized(4, {probability}), time.process_time() - began)
"""


def prism_text(arrival_rate, service_rates, buffer):
    """The busy period just after its first arrival. Nothing happens once it is decided."""
    queues = [f"q{i}" for i in range(len(service_rates))]
    undecided = " & ".join([*(f"{q} < {buffer}" for q in queues), f"{' + '.join(queues)} > 0"])
    lines = ["ctmc", "module jsq", *(f"{q} : [0..{buffer}] init {int(q == 'q0')};" for q in queues)]
    for q, service_rate in zip(queues, service_rates, strict=True):
        shortest = " & ".join(f"{q} {'<' if other < q else '<='} {other}" for other in queues if other != q)
        lines.append(f"[] {undecided} & {shortest} -> {arrival_rate} : ({q}' = {q} + 1);")
        lines.append(f"[] {undecided} & {q} > 0 -> {service_rate} : ({q}' = {q} - 1);")
    return "\n".join(
        [*lines, "endmodule", f'label "full" = {" | ".join(f"{q} = {buffer}" for q in queues)};']
    )


def by_storm(arrival_rate, service_rates, buffer):
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "jsq.sm")
        path.write_text(prism_text(arrival_rate, service_rates, buffer))
        program = stormpy.parse_prism_program(path, prism_compatibility=True)
    (query,) = stormpy.parse_properties('P=? [ F "full" ]', context=program)
    chain = stormpy.build_model(program, [query])
    sound = stormpy.environments.sound()
    values = stormpy.model_checking(chain, query, only_initial_states=True, environment=sound)
    return values.get_value(chain.initial_states[0])


def by_ldpath(arrival_rate, service_rates, buffer):
    model = ld.JSQ(arrival_rate=arrival_rate, service_rates=service_rates)
    return ld.probability(ld.Problem(model, ld.Event(buffer=buffer)), method="exact")


def sizing(folder, probability):
    """The scale and the CPU seconds, by the copy of ldpath in the folder."""
    script, environment = SIZING.format(probability=probability), os.environ | {"PYTHONPATH": str(folder)}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=folder, env=environment, text=True)
    scale, seconds = output.split()
    return int(scale), float(seconds)


def main():
    options = harness.parser(__doc__)
    options.add_argument("--earlier", type=Path, metavar="FOLDER", help="a checkout of an earlier ldpath")
    given = options.parse_args()
    harness.print_heading("The exact method and Storm")
    for warming in (3, [1, 1.5, 2], 20), (5, [1.2, 6], 10):
        by_storm(*warming), by_ldpath(*warming)
    rows, ratios, differences = [], [], []
    for arrival_rate, service_rates, buffers in SYSTEMS:
        for buffer in buffers[:1] if given.quick else buffers:
            ours, storm = (
                harness.timed(by, arrival_rate, service_rates, buffer) for by in (by_ldpath, by_storm)
            )
            ratios.append(storm.cpu_seconds / ours.cpu_seconds)
            differences.append(abs(storm.value / ours.value.probability - 1))
            times = ours.cpu_seconds, storm.cpu_seconds, ratios[-1]
            rows.append(
                (len(service_rates), buffer, f"{ours.value.states:,}", ours.value.probability, *times)
            )
    harness.print_table(("queues", "buffer", "states", "probability", "ldpath, s", "Storm, s", "ratio"), rows)
    met = [
        harness.print_goal("at least as fast as Storm", f"{min(ratios):.2f} times", min(ratios) >= 1),
        harness.print_goal("within Storm's precision", f"{max(differences):.0e}", max(differences) <= 2e-6),
    ]
    probability = 1e-3 if given.quick else 1e-9
    scale, seconds = sizing(Path(ld.__file__).parents[1], probability)
    print(f"\nFour servers of rate 350 under arrivals of 1200, {probability:g}: {scale} in {seconds:.2f} s")
    if given.earlier:
        earlier_scale, earlier_seconds = sizing(given.earlier.resolve(), probability)
        ratio = earlier_seconds / seconds
        measured = f"{ratio:.0f} times ({earlier_scale} in {earlier_seconds:.0f} s)"
        met.append(
            harness.print_goal("sizing 20 times faster", measured, ratio >= 20 and scale == earlier_scale)
        )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
