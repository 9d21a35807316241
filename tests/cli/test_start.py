"""Each command from a Python that has imported nothing, unlike the one that most tests fork."""

import pytest
from gnuradio.acas.cli.main import COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_imports_all_that_it_needs(acas, command):
    outcome = acas(command, "--help", fresh=True)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    assert outcome.stdout.startswith(f"usage: acas {command}")


def test_a_forked_command_ends_as_a_fresh_one_does(acas, tmp_path):
    fresh, forked = (acas("report", "absent.csv", cwd=tmp_path, fresh=one) for one in (True, False))
    assert (forked.refusal(), forked.stdout) == (fresh.refusal(), fresh.stdout)
