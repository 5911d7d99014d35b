"""The reference networks, as problems with their exponents."""

import tomllib
from pathlib import Path

import ldpath as ld

CASES = {
    case["name"]: (
        ld.Problem(
            ld.Network(**{k: v for k, v in case["model"].items() if k != "kind"}), ld.Event(**case["event"])
        ),
        case["expect"]["exponent"],
    )
    for case in tomllib.loads(Path(__file__).with_suffix(".toml").read_text())["case"]
}
