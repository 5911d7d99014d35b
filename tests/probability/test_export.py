"""`ldpath export`: Storm, reading the files, gives what the exact method gives."""

import json
import re
from pathlib import Path

import pytest

JSQ = "[model]\nkind = 'jsq'\narrival_rate = 1\nservice_rates = [1.2, 2]\nweights = [1, 1.5]\n[event]\n"
TWINS = "[model]\nkind = 'jsq'\narrival_rate = 1\nservice_rates = [1, 1]\nservers = 2\n[event]\n"
UNSTABLE = "[model]\nkind = 'jsq'\narrival_rate = 3\nservice_rates = [1]\n[event]\n"
MODES = """
[model]
kind = "network"
queues = ["module", "b"]
modes = { server = ["up", "down"], on = [1, 2, 3] }
transitions = [
    { rate = "3 - on", jump = { on = 1 } },
    { rate = 2, jump = { on = -1 } },
    { rate = "on/(on + 1)", jump = { module = 2 } },
    { rate = "2*min(count(module), 3)", jump = { module = -1, b = 1 } },
    { rate = 5, jump = { b = -1 }, when = "server == up or b > 0.5" },
    { rate = 0.3, set = { server = "down" }, when = "server == up" },
    { rate = 1, set = { server = "up", on = 1 }, when = "server == down" },
]
[event]
"""
PROBLEMS = {
    "busy period": JSQ + "total = 1",
    "deadline": JSQ + "start = [0.5, 0]\nbuffer = [1, inf]\ndeadline = 0.5",
    "fixed time": JSQ + "start = [0.5, 0.5]\npoint = [1, 0.5]\ntime = 0.5",
    "steady state": JSQ + "total = 1\nstationary = true",
    "identical queues": TWINS + "buffer = 1\nstationary = true",
    "loss": JSQ + "loss = 1",
    "wait": JSQ + "wait = 1",
    "escape": UNSTABLE + "start = [2]\npoint = [1]",
    "modes and avoid": MODES + "buffer = [inf, 1]\navoid = 'server == down and on == 3'",
    "avoid at a time": MODES + "reach = 'count(b) >= 3'\navoid = 'module > 0.5'\ntime = 0.5",
}


def by_storm(name):
    stormpy = pytest.importorskip("stormpy")
    program = stormpy.parse_prism_program(f"{name}.sm", prism_compatibility=True)
    (query,) = stormpy.parse_properties(Path(f"{name}.csl").read_text(), context=program)
    chain = stormpy.build_model(program, [query])
    values = stormpy.model_checking(chain, query, environment=stormpy.environments.sound())
    return values.get_value(chain.initial_states[0])


@pytest.mark.parametrize("text", PROBLEMS.values(), ids=PROBLEMS)
def test_storm_agrees(ldpath_command, text):
    assert ldpath_command("export - --scale 6 --out m.sm", text.encode()).status == 0
    ours = json.loads(ldpath_command("probability - --scale 6 --json", text.encode()).out)["probability"]
    assert by_storm("m") == pytest.approx(ours, rel=3e-6, abs=0)
    assert float(re.findall(r"gives (.*)\.", Path("m.csl").read_text())[0]) == pytest.approx(ours, rel=1e-7)


def test_words_stay_comments_and_identifiers(ldpath_command):
    text = """
        title = "x\\nendmodule\\r\\u2028 */ label \\"target\\" = true; \\u0000 é"
        [model]
        kind = "network"
        queues = ["é", "è"]
        transitions = [
            { rate = 1, jump = { "é" = 1 } },
            { rate = 2, jump = { "é" = -1 } },
        ]
        [event]
        buffer = [3, inf]
    """
    outcome = ldpath_command("export - --out m.sm", text.encode())
    assert (outcome.status, outcome.err) == (0, "")
    code = re.sub("//.*", "", Path("m.sm").read_text("ascii"))
    assert (code.count("endmodule"), code.count("->"), code.count('"target"')) == (1, 2, 1)
    assert by_storm("m") == pytest.approx(1 / 7)


def test_a_chain_past_the_limits_is_written_with_a_warning(ldpath_command, monkeypatch):
    monkeypatch.setattr("ldpath._probability.exact.limits.MAX_STATES", 10)
    outcome = ldpath_command("export - --scale 6 --out m.sm", PROBLEMS["busy period"].encode())
    assert (outcome.status, "not checked" in outcome.err) == (0, True)
    assert "gives" not in Path("m.csl").read_text()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("export jsq-free-time --out m.toml", ".sm"),
        ("export jsq-free-time --out nowhere/m.sm", "no folder"),
        ("export jsq-free-time --scale 1e9 --out m.sm", "--scale = "),
        ("export - --out m.sm", "only jsq, jackson and network"),
    ],
)
def test_bad_input_writes_nothing(ldpath_command, line, words):
    paths = (
        b"[model]\nkind = 'resequencing'\narrival_rates = [1, 1]\nservice_rates = [2, 2]\n[event]\nbuffer = 1"
    )
    outcome = ldpath_command(line, paths)
    assert (outcome.status, words in outcome.err, list(Path().iterdir())) == (2, True, [])
