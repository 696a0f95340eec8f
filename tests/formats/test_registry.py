"""Properties that hold for every format."""

import contextlib
import io

import pytest
from Bio import Align
from hypothesis import given
from hypothesis import strategies as st

from paramtune.errors import InputError
from paramtune.formats.draft import build
from paramtune.formats.registry import parse
from paramtune.references.reading import read_alignments
from tests.formats import writers
from tests.formats.writers import NAMES, ROWS, WRITERS, gapped, msa_of

every_format = pytest.mark.parametrize("write", WRITERS)


def read(text):
    return [build(draft, "f", {}) for draft in parse(text)]


@st.composite
def alignments(draw):
    width = draw(st.integers(1, 120))
    row = st.text("ABCDEFGHIJKLMNOPQRSTUVWXYZ------", min_size=width, max_size=width)
    return draw(st.lists(row.filter(lambda text: text.strip("-")), min_size=2, max_size=5))


@every_format
@given(alignments())
def test_a_written_alignment_is_read_back(write, rows):
    names = [f"seq_{index}" for index in range(len(rows))]
    (msa,) = read(write(names, rows))
    columns = [column for column in zip(*rows, strict=True) if set(column) != {"-"}]
    assert gapped(msa) == ["".join(row) for row in zip(*columns, strict=True)]
    assert [row.sequence.name for row in msa.rows] == names


@every_format
@pytest.mark.parametrize(
    "retype",
    [
        lambda text: text.rstrip("\n"),
        lambda text: "\n\n" + text + "\n\n",
        lambda text: text.replace("\n", "  \n"),
        lambda text: text.replace("\n", "\n\n"),
    ],
    ids=["no last newline", "blank lines around", "trailing spaces", "double spacing"],
)
def test_white_space_changes_nothing(write, retype):
    assert gapped(read(retype(write(NAMES, ROWS)))[0]) == ROWS


@every_format
@pytest.mark.parametrize("gap", ".~")
def test_any_gap_and_lower_case(write, gap):
    if write is writers.emboss:
        gap = "-"
    (msa,) = read(write(NAMES, [row.lower().replace("-", gap) for row in ROWS]))
    assert gapped(msa) == ROWS


@pytest.mark.parametrize("write", [w for w in WRITERS if w not in (writers.emboss, writers.nexus)])
def test_duplicate_names_are_separate_sequences(write):
    assert gapped(read(write(["same", "other", "same"], ROWS))[0]) == ROWS


@every_format
def test_a_file_cut_within_its_last_row_is_called_truncated(write):
    text = write(NAMES, ROWS)
    with pytest.raises(InputError, match="truncated"):
        read(text[: text.upper().rindex("HLIV")])


@pytest.mark.parametrize("write", [*WRITERS, writers.table])
@given(data=st.data())
def test_a_mutated_file_gives_a_result_or_our_own_error(write, data):
    text = write(NAMES, ROWS)
    junk = st.text("\n\t >#/*;,=<\"'[]-.0159aZé²", max_size=4)
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(text)))
        cut = data.draw(st.sampled_from([0, 1, 5, 60, len(text)]))
        text = text[:at] + data.draw(junk) + text[at + cut :]
    with contextlib.suppress(InputError):
        for msa in read(text):
            assert msa.codes.shape == (len(msa.rows), msa.width)


@pytest.mark.parametrize("write", [writers.clustal, writers.stockholm, writers.msf])
def test_blocks_are_found_without_blank_lines(write):
    rows = [(row * 10)[:600] for row in ROWS]
    lines = write(NAMES, rows).splitlines(keepends=True)
    assert gapped(read("".join(line for line in lines if line.strip(" *:.\n")))[0]) == rows


def test_other_text_is_no_known_format():
    with pytest.raises(InputError, match="not a known format"):
        parse("Clustal made these files.\nThey are all aligned well.\n")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("pattern", "kind"),
    [
        ("formats/clustalw/*.aln", "clustal"),
        ("formats/clustalw/*.fa", "fasta"),
        ("formats/msf/*", "msf"),
        ("formats/phylip/*", "phylip"),
        ("formats/emboss/*", "emboss"),
        ("formats/nexus/*", "nexus"),
        ("formats/stockholm/?fam*", "stockholm"),
    ],
)
def test_real_files_read_as_in_biopython(data, pattern, kind):
    paths = sorted(data.glob(pattern))
    assert paths
    for path in paths:
        theirs = Align.parse(io.StringIO(path.read_text()), kind)
        for ours, other in zip(read_alignments(path), theirs, strict=True):
            assert gapped(ours) == gapped(msa_of(list(other))), path


def test_every_sample_of_a_format_reads(data):
    assert all(read_alignments(path)[0].rows for path in data.glob("formats/*/*"))
