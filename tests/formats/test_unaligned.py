import pytest

from paramtune import InputError, ParamtuneWarning, read_sequences

pytestmark = pytest.mark.filterwarnings("error")


def residues(source):
    return [sequence.residues for sequence in read_sequences(source)]


@pytest.mark.parametrize(
    "lines", ["   1 mkvlawheeg hhlrdyfeqy\n  21 yht\n//\n", "mkvlawheeg hhlrdyfeqy  20\nyht  23\n"]
)
def test_position_numbers_are_ignored(lines):
    assert residues(f">a\n{lines}>b\nMKV\n") == ["MKVLAWHEEGHHLRDYFEQYYHT", "MKV"]


def test_a_digit_among_residues_is_still_refused():
    with pytest.raises(InputError, match="'a' has '1'"):
        residues(">a\nMKV1AW\n>b\nMKV\n")


def test_an_unavailable_sequence_is_named_and_left_out():
    with pytest.warns(ParamtuneWarning, match="Left out as unavailable: b"):
        assert residues(">a\nMKV\n>b\nSequence unavailable\n>c\nMRV\n") == ["MKV", "MRV"]
    with pytest.raises(InputError, match="unavailable"):
        residues(">b\nSequence unavailable\n")


@pytest.mark.parametrize("other", ["MKVLAWHEEG", "MKVLAW."])
def test_a_dot_for_an_inner_stop_gets_the_warning_of_a_star(other):
    with pytest.warns(ParamtuneWarning, match="were dropped from within b$"):
        assert residues(f">a\n{other}\n>b\nMKVL.WHEEG\n")[1] == "MKVLWHEEG"


def test_dots_that_are_gaps_get_no_warning():
    assert residues(">a\nMKVLAWHEEG\n>b\nMKV..WH.EG\n")[1] == "MKVWHEG"


@pytest.mark.parametrize(
    ("text", "page"), [("белок", "cp1251"), ("蛋", "gbk"), ("białko", "cp1250")]
)
def test_a_description_in_another_code_page_gets_a_note(text, page):
    with pytest.warns(ParamtuneWarning, match="save the file as UTF-8"):
        assert residues(f">a {text}\nMKV\n".encode(page)) == ["MKV"]
    assert read_sequences(f">a {text}\nMKV\n".encode())[0].description == text


def test_an_accession_points_to_fetch(cli):
    assert "paramtune fetch PF00076" in cli("study", "PF00076").err
