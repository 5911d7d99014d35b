"""The public names. Each is promised for ever: add to these lists, and never take from them."""

from importlib import import_module
from pkgutil import walk_packages

import pytest

import ldpath

PUBLIC = {
    "ldpath": """
        Problem Event load load_result ProblemError ComputationError __version__
        JSQ Polling Queue Resequencing Priority Jackson Network
        Constant Cumulant Discrete Exponential Gamma Gaussian Markov MarkovFluid Poisson
        solve candidates fluid path_cost verify Result Segment Status Trajectory
        sweep refute probability size fit admissible_copies best_split head_starts_for
    """,
    "ldpath.extend": "Either Flow Model NonNegative Positive Probability Region Source",
    "ldpath.theory.choi": "constant decay_rate exponents ratios unfill_rates",
    "ldpath.theory.feng": """
        bounds decay_rate departure_cumulant departure_rate_function
        isolated_queue service_chain service_cumulant
    """,
    "ldpath.theory.ridder_shwartz": """
        direct_cost drift drifts_off_diagonal most_likely_duration overflow_exponent pooled_cost
    """,
    "ldpath.theory.xia_tse": "decay_ratios holding_exponents oldest_packet_tail overflow_exponent",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_module_exports_its_names_and_each_is_there(name):
    module = import_module(name)
    assert sorted(module.__all__) == sorted(PUBLIC[name].split())
    assert [export for export in module.__all__ if not hasattr(module, export)] == []


def test_every_other_module_is_private():
    found = {module.name for module in walk_packages(ldpath.__path__, "ldpath.") if "._" not in module.name}
    assert found | {"ldpath"} == {*PUBLIC, "ldpath.theory"}
