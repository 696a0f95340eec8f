import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from paramtune.dp.posterior.partition import Long
from paramtune.errors import InputError
from paramtune.models.context.ensemble import NetworkEnsemble, bundled
from paramtune.models.context.network import letters_of, pack, read, untrained
from paramtune.scoring.fingerprints import Fingerprints
from paramtune.scoring.model_file import read_model_file, write_model_file
from paramtune.scoring.tape import Tape
from paramtune.sequences.sequence import Sequence

A, B = Sequence("a", "MKVLAWHCEEGPDYRTNQS"), Sequence("b", "KVIAWCDEGSYK")


@pytest.fixture(scope="module")
def networks():
    random = np.random.default_rng(0)
    return [
        {name: array + random.normal(0, 0.05, array.shape) for name, array in weights.items()}
        for weights in (untrained(random), untrained(random))
    ]


def flat(terms):
    return np.concatenate([terms.scores.ravel(), *terms.gaps_a, *terms.gaps_b])


def test_several_networks_give_the_mean_of_their_terms(networks):
    each = [flat(NetworkEnsemble.rounded([weights]).terms(A, B)) for weights in networks]
    assert flat(NetworkEnsemble.rounded(networks).terms(A, B)) == pytest.approx(
        np.mean(each, 0), abs=1e-5
    )


def test_swapping_the_sequences_swaps_the_terms(networks):
    ensemble = NetworkEnsemble.rounded(networks)
    one, other = ensemble.terms(A, B), ensemble.terms(B, A)
    assert one.scores == pytest.approx(other.scores.T, abs=1e-5)
    assert np.array_equal(np.concatenate(one.gaps_a), np.concatenate(other.gaps_b))


def test_packed_sequences_do_not_see_each_other(networks):
    (weights,) = NetworkEnsemble.rounded(networks[:1]).networks
    sequences = [letters_of(sequence.codes) for sequence in (A, B, A)]
    packed, places = pack(sequences)
    together = read(Tape(weights), packed)
    for letters, place in zip(sequences, places, strict=True):
        alone, (own,) = pack([letters])
        assert together[place] == pytest.approx(read(Tape(weights), alone)[own], abs=1e-5)


@pytest.mark.parametrize(("blocks", "long", "version"), [(1, None, 1), (3, Long(2.5, 0.1), 2)])
def test_the_file_keeps_the_terms_exactly(tmp_path, blocks, long, version):
    networks = [untrained(np.random.default_rng(seed), blocks) for seed in (1, 2)]
    ensemble = NetworkEnsemble(
        NetworkEnsemble.rounded(networks).networks, Fingerprints.of([A]), long
    )
    ensemble.save(tmp_path / "file")
    loaded = NetworkEnsemble.load(tmp_path / "file")
    assert np.array_equal(flat(loaded.terms(A, B)), flat(ensemble.terms(A, B)))
    assert (A in loaded.fingerprints, B in loaded.fingerprints) == (True, False)
    assert (loaded.long, read_model_file(tmp_path / "file", "context", 2).version) == (
        long,
        version,
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"networks": 0}, "claims 0 networks"),
        ({"blocks": 99}, "claims 99 blocks"),
        ({"networks": 3}, "shape"),
        ({"matrix": np.full((2, 21, 21), 1e4)}, "beyond"),
        ({"fingerprints": np.zeros(3, np.uint8)}, "fingerprints"),
        ({"long": (-1.0, 0.1)}, "a long gap costs -1"),
    ],
)
def test_a_file_that_makes_no_model_is_refused(networks, tmp_path, change, message):
    NetworkEnsemble.rounded(networks, Long(3.0, 0.1)).save(path := tmp_path / "file")
    write_model_file(path, "context", 2, {**read_model_file(path, "context", 2).arrays, **change})
    with pytest.raises(InputError, match=message):
        NetworkEnsemble.load(path)


def test_a_reading_does_not_depend_on_the_threads_of_its_first_caller():
    sequence, readings = Sequence("", "MKVLAWHCEEDPGRST" * 6), []
    for threads in 1, 2:
        with threadpool_limits(threads):
            ensemble = NetworkEnsemble(bundled("weights-2.npz").networks)
            readings.append(ensemble.reading(sequence).outputs)
    assert (readings[0] == readings[1]).all()
