import pytest

from paramtune.errors import InputError
from paramtune.references.fold_recognition import read_fold_recognition
from tests.formats.writers import save


@pytest.fixture
def read(tmp_path):
    def with_truth(rows):
        save(tmp_path, ">p\nMKVL\n>q\nWYFPE\n", "probes.fasta")
        save(tmp_path, ">x\nWYFPD\n>y\nHHEE\n>z\nMRVL\n", "folds.fasta")
        save(tmp_path, "probe\tfold\n" + rows, "truth.tsv")
        return read_fold_recognition(tmp_path)

    return with_truth


def test_truth_follows_the_order_of_the_probes(read):
    benchmark = read("q\tx\np\tz\n")
    assert (benchmark.truth, benchmark.alphabet) == ((2, 0), "protein")
    assert benchmark.fingerprint == read("p\tz\nq\tx\n").fingerprint
    assert benchmark.fingerprint != read("p\ty\nq\tx\n").fingerprint


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("p\tz\n", "no fold is given for the probe 'q'"),
        ("p\tw\n", "line 2: 'w' is not in folds.fasta"),
        ("r\tx\n", "line 2: 'r' is not in probes.fasta"),
        ("p\tx\np\ty\n", "line 3: the probe 'p' has two folds"),
    ],
)
def test_faulty_truth(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(rows)
