import pytest

from tests.structures import letters, write_family

pytestmark = pytest.mark.slow

pytest.importorskip("tmtools")


def test_from_folders_of_structures_to_a_verdict_and_an_aligned_family(cli, workdir):
    for seed in range(4):
        write_family(workdir / f"structures/fold{seed}", seed)
    study = cli("study", "structures", "--param", "gap_open=5,30", "--name", "s", "--json").json
    assert (study["data"]["families"], study["data"]["pairs"]) == (4, 12)
    assert study["held_out"]["pairs"] > 0
    aligned = cli("align", "structures/fold0", "--study", "s", "--json").json
    assert aligned["names"] == ["p0", "p1", "p2"]
    assert [row.replace("-", "") for row in aligned["rows"]] == [letters([0, k]) for k in range(3)]
