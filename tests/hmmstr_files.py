"""Small made-up models in the published formats, and a reader of the authors' γ files."""

import numpy as np

from paramtune.models.hmmsum.hmmstr import Hmmstr
from paramtune.models.hmmsum.matrices import StateMatrices


def random_matrices(states, seed=0):
    """Sparse transitions, in which every state may fall back to the silent one."""
    random = np.random.default_rng(seed)
    moves = random.random((states + 1, states + 1)) * (random.random((states + 1,) * 2) < 0.4)
    moves[0], moves[:, 0] = random.random((2, states + 1)) + 0.1
    moves[0, 0] = 0
    letters = random.dirichlet(np.ones(20), states + 1)
    hmmstr = Hmmstr((letters[0] + 0.05) / 2, letters[1:], moves / moves.sum(axis=1, keepdims=True))
    pairs = np.triu(random.random((states, 20, 20)) + 0.1) + 4 * np.eye(20)
    return StateMatrices(hmmstr, pairs, random.random((states, 20)) + 1)


def write_folder(folder, matrices):
    def text(table):
        return "".join(" ".join(map(repr, row)) + "\n" for row in np.atleast_2d(table).tolist())

    hmmstr = matrices.hmmstr
    nodes = "".join(
        f"node {number} a\n{text(row.reshape(2, 10))}node_ss {number} a E\n"
        for number, row in enumerate(hmmstr.emissions, 1)
    )
    (folder / "model_R.hmm").write_text(
        f"alphabet ACDEFGHIKLMNPQRSTVWY\ndefault_bg_freqs {text(hmmstr.background)}"
        f"num_nodes {hmmstr.states}\n{nodes}transit_freqs\n{text(hmmstr.transitions)}"
    )
    (folder / "observed").write_text("\n\n".join(map(text, matrices.pair_counts)))
    (folder / "expected").write_text("\n".join(map(text, matrices.letter_counts)))
    return folder


def read_gamma_file(path):
    """The residues, their letter weights and γ."""
    lines = [line.split() for line in path.read_text().splitlines()]
    residues = "".join(words[3] for words in lines if words[0] == "RESIDUE:")
    weights = np.array([words[1:] for words in lines if words[0] == "PROFILE:"], float)
    return (
        residues,
        weights,
        np.array([words[2:] for words in lines if words[0] == "GAMMA:"], float),
    )
