import pytest

import paramtune

REFERENCE = {"a": "MKVLWAHE", "b": "MKV-WAHd", "c": "MRVLW-HE"}
# The W of c has moved into the column of A.
MOVED = REFERENCE | {"c": "MRVL-WHE"}


def write(path, rows):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f">{name}\n{row}\n" for name, row in rows.items()))
    return path


@pytest.fixture
def reference(workdir):
    return write(workdir / "reference.fa", REFERENCE)


def test_q_and_tc_are_those_counted_on_paper(cli, reference, workdir):
    result = cli("evaluate", reference, "--aligned", write(workdir / "x.fa", MOVED), "--json").json
    assert result["recall"] == pytest.approx((6 / 6 + 6 / 7 + 4 / 5) / 3)
    assert result["pooled_recall"] == pytest.approx(16 / 18)
    assert result["columns"] == pytest.approx(7 / 8)
    assert result.keys() >= cli("evaluate", reference, "--json").json.keys()
    assert "Q 0.8857, TC 0.8750" in cli("evaluate", reference, "--aligned", "x.fa").out


@pytest.mark.parametrize(
    "rows",
    [
        dict(reversed(MOVED.items())),
        {"other": "WWWW-WWW", **MOVED},
        {f"renamed{n}": row.lower() for n, row in enumerate(MOVED.values())},
        {name: f"GG{row}P" for name, row in MOVED.items()},
        MOVED | {"a": "MKXLWAHE"},
    ],
    ids=["order", "others", "names and case", "longer chains", "masked letters"],
)
def test_q_and_tc_depend_on_the_columns_alone(reference, workdir, rows):
    result = paramtune.evaluate(reference, aligned=write(workdir / "x.fa", rows))
    assert (round(result.recall, 4), result.columns) == (0.8857, 7 / 8)


def test_equal_sequences_are_told_apart_by_name(workdir):
    rows = {"a": "MKVKV", "b": "MKV--", "c": "M--KV"}
    shuffled = write(workdir / "x.fa", dict(reversed(rows.items())))
    assert paramtune.evaluate(write(workdir / "r.fa", rows), aligned=shuffled).columns == 1


def test_a_folder_is_scored_family_by_family(families):
    result = paramtune.evaluate(families, aligned=families)
    assert (result.recall, result.columns, len(result.pairs)) == (1, 1, 36)


def test_a_file_is_found_by_its_name_and_then_by_its_rows(workdir):
    whole = {name: f"GG{row}P" for name, row in MOVED.items()}
    short = write(workdir / "refs/BBS11002.fa", REFERENCE)
    write(workdir / "named/A.fa", MOVED)
    for folder, names in ("named", ("BB11002", "BBS11002")), ("unnamed", ("a", "b")):
        write(workdir / folder / f"{names[0]}.fa", whole)
        write(workdir / folder / f"{names[1]}.fa", REFERENCE)
        assert paramtune.evaluate(short, aligned=folder).recall == 1
    write(workdir / "refs/BB11002.fa", whole)
    assert paramtune.evaluate("refs", aligned="named").recall == 1


@pytest.mark.parametrize("names", [("x.fa", "y.fa"), ("reference.fa", "reference.afa")])
def test_two_alignments_that_fit_alike_are_refused(reference, workdir, names):
    for name, rows in zip(names, (REFERENCE, MOVED), strict=True):
        write(workdir / "out" / name, rows)
    with pytest.raises(paramtune.InputError, match="several alignments hold the sequences"):
        paramtune.evaluate(reference, aligned="out")


def test_a_missing_sequence_and_a_model_are_refused(cli, reference, workdir):
    write(workdir / "x.fa", {"a": MOVED["a"], "c": MOVED["c"]})
    assert (
        "x.fa: no row has the residues of 'b'"
        in cli("evaluate", reference, "--aligned", "x.fa").err
    )
    assert (
        "model has no meaning"
        in cli("evaluate", reference, "--aligned", reference, "--model", "affine").err
    )
