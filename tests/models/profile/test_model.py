from dataclasses import replace

import numpy as np
import pytest

import paramtune
from paramtune.errors import InputError
from paramtune.models.base import Setup
from paramtune.models.context.model import Context
from paramtune.models.posterior import Posterior
from paramtune.models.profile import model as profile
from paramtune.models.profile.columns import Columns
from paramtune.models.profile.features import Views, profile_background
from paramtune.models.profile.model import Profile
from paramtune.models.profile.network import ProfileNetworks
from paramtune.models.profile.placement import Adjustment, place
from paramtune.references.derived import with_relatives
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Msa, Sequence
from tests.datasets import write_one_family
from tests.families import msa_of

# The two halves of this family share no letter, so only its alignment can relate their members.
ONE, OTHER = "WCHYMFWIVCLMHYFC", "DEGKPSNRTDQGEKPS"
FAMILY = msa_of(f"{ONE[:-1]}A", f"A{ONE[1:]}", f"{OTHER[:-1]}A", f"A{OTHER[1:]}")


@pytest.fixture(scope="module")
def model():
    return Profile(Setup())


def align(model, a, b, relatives, **values):
    sides = (Sequence(name, text, relatives=relatives) for name, text in (("a", a), ("b", b)))
    return model.align(*sides, model.complete(values))


def test_the_family_relates_what_the_pair_cannot(model):
    a, b = ONE[:6] + ONE[9:], OTHER
    assert align(model, a, b, FAMILY).aligned_a == "WCHYMF---CLMHYFC"
    assert align(model, a, b, None).aligned_a != "WCHYMF---CLMHYFC"


@pytest.mark.parametrize("relatives", [None, Msa("empty", (), 7), msa_of("XXX")])
@pytest.mark.parametrize("mode", Profile.modes)
@pytest.mark.parametrize(
    ("alphabet", "alone", "a", "b"),
    [
        ("protein", Context, "MKWVTFISLLHCAYS", "GMKWFLSVLHCAF"),
        ("nucleotide", Posterior, "GGCUAUAGCUCAGUUGG", "GGCTTAGCTCAGCTGGA"),
    ],
)
def test_without_relatives_the_pair_decides(relatives, mode, alphabet, alone, a, b):
    ours, theirs = (align(m(Setup(mode, alphabet)), a, b, relatives) for m in (Profile, alone))
    assert (ours.trace == theirs.trace).all()
    assert ours.confidence == pytest.approx(theirs.confidence)


def test_a_pair_weight_of_one_ignores_the_family(model):
    ignored, absent = (align(model, ONE, OTHER, msa, pair_weight=1) for msa in (FAMILY, None))
    assert ignored.confidence == pytest.approx(absent.confidence)


def test_residues_beyond_the_profile_keep_their_confidence(model):
    residues = f"{ONE}MKVLAAGIVGLLLAQPAMAAETKQFDIPAGSL"
    alignment = align(model, residues, residues, FAMILY)
    assert alignment.aligned_a == alignment.aligned_b
    assert alignment.confidence.min() > 0.8
    assert alignment.score == pytest.approx(alignment.confidence.sum(), rel=1e-5)


def test_a_sequence_is_placed_once_for_all_its_pairs_and_mixtures(monkeypatch):
    model, placed = Profile(Setup()), []
    place = profile.place
    monkeypatch.setattr(profile, "place", lambda *given: placed.append(1) or place(*given))
    rows = msa_of("WCHYMFAIVC", "WCAYMFWIVC", "DEGKASNRTD").rows
    pairs = with_relatives([Pair.from_rows("f", rows[i - 1], rows[i]) for i in range(3)], FAMILY)
    model.evaluate(pairs, [model.complete(), model.complete({"pair_weight": 0.1})])
    assert len(placed) == 3
    model.evaluate(pairs, [model.complete({"pseudocounts": 9})])
    assert len(placed) == 6


def test_a_profile_too_wide_for_memory_is_refused(model, monkeypatch):
    monkeypatch.setattr("paramtune.limits.MAX_TABLE_BYTES", 1000)
    with pytest.raises(InputError, match="the profile family"):
        align(model, "WCH", "WCY", FAMILY)


def surprise(networks, msa, index):
    """Minus the log-probability of a row's true columns, on the profile of the other rows."""
    others, row = msa.select(k for k in range(len(msa.rows)) if k != index), msa.rows[index]
    columns = Columns.of(others, profile_background("protein"))
    posteriors, _ = place(networks, Views(columns), row.sequence, Adjustment())
    return -np.log(posteriors[columns.index[row.columns], np.arange(len(row.sequence))]).sum()


def test_training_improves_the_placement_and_remembers_its_data(tmp_path):
    family = write_one_family(tmp_path / "family.fasta", 16, length=60)
    (msa,) = paramtune.read_references(family).alignments
    losses = []
    for steps in 1, 40:
        output = tmp_path / f"{steps}.npz"
        paramtune.train(family, model="profile", output=output, options={"steps": steps}, jobs=1)
        trained = Profile(Setup(model_file=output))
        losses.append(sum(surprise(trained.networks, msa, row) for row in range(16)))
    assert losses[1] < 0.9 * losses[0]
    assert trained.was_trained_on(msa.rows[0].sequence)
    assert not Profile(Setup()).was_trained_on(msa.rows[0].sequence)


def test_training_refuses_what_teaches_nothing(tmp_path):
    (copies := tmp_path / "copies.fasta").write_text(f">a\n{ONE}\n>b\n{ONE[:-1]}A\n")
    with pytest.raises(InputError, match="--output"):
        paramtune.train(copies, model="profile")
    with pytest.raises(InputError, match="reference alignments alone"):
        paramtune.train(copies, model="profile", unaligned=True, output=tmp_path / "out")
    with pytest.raises(InputError, match="nothing to train on"):
        paramtune.train(copies, model="profile", output=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("alphabet", "changes", "message"),
    [
        ("nucleotide", {}, "for protein sequences, not nucleotide"),
        ("protein", {"columns_inner": np.zeros((2, 2))}, "shape"),
        ("protein", {"residues_inner_bias": np.full(32, 1e30)}, "beyond"),
    ],
)
def test_weights_that_do_not_fit_are_refused(tmp_path, alphabet, changes, message):
    networks = ProfileNetworks.untrained("protein", np.random.default_rng(0))
    replace(networks, weights=networks.weights | changes).save(tmp_path / "weights")
    with pytest.raises(InputError, match=message):
        Profile(Setup(alphabet=alphabet, model_file=tmp_path / "weights"))


def test_the_wrong_family_is_ignored(data, model):
    (kinases,) = paramtune.read_references(data / "pfam" / "Pkinase.sto").alignments
    pair = paramtune.read_references(data / "pfam" / "LuxC.sto").pairs[0]
    misled, alone = (align(model, pair.a.residues, pair.b.residues, m) for m in (kinases, None))
    assert misled.confidence == pytest.approx(alone.confidence, abs=0.01)


@pytest.mark.parametrize(
    ("file", "alphabet"), [("pfam/fn3", "protein"), ("rfam/snR75", "nucleotide")]
)
def test_a_held_out_family_aligns_better_than_by_hmmer_or_alone(data, file, alphabet):
    pytest.importorskip("pyhmmer")
    from benchmarks import profile_vs_hmmer as peers

    (msa,) = paramtune.read_references(data / f"{file}.sto").alignments
    known, rows = peers.halves_of(msa)
    whole = [line.replace("-", "") for line in peers.whole_lines(known)]
    assert whole == [row.sequence.residues for row in known.rows]
    hmmer = peers.recall(rows, peers.hmmer_lines(known, rows, alphabet))
    alone, ours = peers.profile_recalls(known, rows, Profile(Setup(alphabet=alphabet)))
    assert ours > max(hmmer, alone)
