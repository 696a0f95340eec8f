import numpy as np
import pytest
from Bio.Align import substitution_matrices

from paramtune.errors import InputError
from paramtune.scoring.matrix import is_matrix_file, load_matrix
from paramtune.sequences.sequence import LETTERS, STANDARD_LETTERS

DNA = "A C G T\nA 2 -1 -1 -1\nC -1 3 -1 -1\nG -1 -1 4 -1\nT -1 -1 -1 5\n"


def score(matrix, two):
    return matrix.scores[LETTERS.index(two[0]), LETTERS.index(two[1])]


@pytest.mark.parametrize("name", ["BLOSUM45", "BLOSUM62", "BLOSUM90", "PAM30", "PAM250"])
def test_named_matrices_equal_biopythons(name):
    ours, theirs = load_matrix(name), substitution_matrices.load(name)
    for a in STANDARD_LETTERS["protein"]:
        for b in STANDARD_LETTERS["protein"]:
            assert score(ours, a + b) == theirs[a, b]


@pytest.mark.parametrize("name", ["PFASUM43", "VTML160", "GONNET", "BLOSUM62"])
def test_a_matrix_is_symmetric_and_read_only(name):
    scores = load_matrix(name).scores
    assert scores.shape == (26, 26)
    np.testing.assert_array_equal(scores, scores.T)
    with pytest.raises(ValueError, match="read-only"):
        scores[0, 0] = 1


@pytest.mark.parametrize(
    ("spec", "tryptophan"),
    [
        ("blosum62", 11),
        ("GONNET", 14.2),
        ("Gonnet250/4", 3.55),
        ("BLOSUM62 * .5", 5.5),
        ("BLOSUM62/3", 3.6667),
    ],
)
def test_names_ignore_case_and_may_be_scaled(spec, tryptophan):
    assert score(load_matrix(spec), "WW") == tryptophan


def test_letters_that_a_matrix_lacks_score_as_the_unknown_one():
    protein, nucleotide = load_matrix("BLOSUM62"), load_matrix("EDNAFULL", "nucleotide")
    assert "O" not in protein.letters
    assert score(protein, "OW") == score(protein, "XW") < 0
    assert score(nucleotide, "UT") == score(nucleotide, "UU") == 5
    assert score(nucleotide, "XA") == score(nucleotide, "NA") == -2


def test_a_file_may_be_scaled_and_scores_unknown_letters_as_zero(tmp_path):
    path = tmp_path / "dna.txt"
    path.write_text(DNA)
    matrix = load_matrix(f"{path}/2", "nucleotide")
    assert (matrix.letters, score(matrix, "UU"), score(matrix, "NA")) == ("ACGT", 2.5, 0)


def test_a_file_named_like_a_scale_is_not_scaled(tmp_path):
    (tmp_path / "4").write_text(DNA)
    assert score(load_matrix(f"{tmp_path}/4", "nucleotide"), "GG") == 4


def test_a_file_is_read_again_after_a_change(tmp_path):
    path = tmp_path / "dna.txt"
    for text, expected in (DNA, 5), (DNA.replace("5", "7"), 7):
        path.write_text(text)
        assert score(load_matrix(str(path), "nucleotide"), "TT") == expected


def test_a_built_in_name_outranks_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "EDNAFULL").write_text(DNA)
    assert (is_matrix_file("EDNAFULL"), is_matrix_file("./EDNAFULL")) == (False, True)
    assert score(load_matrix("./EDNAFULL", "nucleotide"), "AA") == 2


@pytest.mark.parametrize(
    ("spec", "alphabet", "message"),
    [
        ("BLOSUM63", "protein", "BLOSUM63.*BLOSUM6"),
        ("", "protein", "matrix"),
        ("missing/scores", "protein", "no such matrix file"),
        ("scores.txt", "protein", "no such matrix file"),
        ("BLOSUM62/0", "protein", "must not be 0"),
        ("BLOSUM62/x", "protein", "scale"),
        ("BLOSUM62*-1", "protein", "scale"),
        ("BLOSUM62", "nucleotide", "is for proteins"),
        ("NUC.4.4", "protein", "no scores for E, F, I"),
    ],
)
def test_a_wrong_matrix_is_refused(spec, alphabet, message):
    with pytest.raises(InputError, match=message):
        load_matrix(spec, alphabet)


def test_pfasums_ambiguous_letters_score_as_the_mean_of_their_members():
    matrix = load_matrix("PFASUM43")
    for letter, members in ("B", "DN"), ("Z", "EQ"), ("X", STANDARD_LETTERS["protein"]):
        mean = np.mean([score(matrix, member + "W") for member in members])
        assert score(matrix, letter + "W") == pytest.approx(mean, abs=1e-4)
    assert score(matrix, "WW") == 13.1243
