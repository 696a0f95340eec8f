import pytest

from paramtune.errors import InputError, ParamtuneWarning
from paramtune.references.structures.sequences import sequences_from
from tests.structures import atoms, fold, letters, write_family


def test_structures_folders_and_residues_mix(tmp_path):
    folder = write_family(tmp_path / "family", 1, members=2)
    (folder / "notes.txt").write_text("no structure")
    found = sequences_from([folder, str(folder / "p1.pdb"), "MKV" * 200])
    assert [each.name for each in found[:3]] == ["p0", "p1", "p1"]
    expected = letters([1, 0]), letters([1, 1]), letters([1, 1]), "MKV" * 200
    assert tuple(each.residues for each in found) == expected


def test_a_file_without_a_chain_is_named(tmp_path):
    folder = write_family(tmp_path / "family", 1, members=2)
    (folder / "peptide.pdb").write_text(atoms("MKV", fold(1, 3)))
    with pytest.warns(ParamtuneWarning, match="peptide.pdb"):
        assert len(sequences_from(folder)) == 2
    with pytest.raises(InputError, match=r"peptide.pdb: nothing to align"):
        sequences_from(folder / "peptide.pdb")
