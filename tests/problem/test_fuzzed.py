"""A quick share of the fuzzing in `fuzzing.py`."""

from itertools import islice

import pytest

from tests.problem.fuzzing import trials


@pytest.mark.filterwarnings("error", "ignore::ImportWarning")
def test_damaged_input_gives_a_problem_or_a_problem_error(tmp_path):
    for check, arguments in islice(trials(1, tmp_path), 900):
        check(*arguments)
