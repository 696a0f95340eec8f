"""Narrower vectors, as on other CPUs, give the same counts and scores."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

from paramtune.dp.simd.vectors import VECTOR_BYTES
from paramtune.models.affine import Affine
from paramtune.models.base import Setup
from tests.models.optimal_cases import random_pairs, random_values

SCRIPT = """
import pickle, sys
from paramtune.dp.simd.vectors import VECTOR_BYTES
model, pairs, batch = pickle.load(sys.stdin.buffer)
counts = model.evaluate(pairs, batch, claimed=True)
scores = model.score(pairs[0].a, [pair.b for pair in pairs], batch)
pickle.dump((VECTOR_BYTES, counts, scores), sys.stdout.buffer)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cpu", "features", "vector_bytes"), [("generic", "", 16), ("haswell", "+avx2", 32)]
)
def test_another_target_equals_the_host(cpu, features, vector_bytes):
    if features and vector_bytes >= VECTOR_BYTES:
        pytest.skip("needs a CPU with vectors wider than AVX2's")
    rng, model = np.random.default_rng(0), Affine(Setup())
    pairs = random_pairs(rng, [(90, 70), (1, 1), (1, 30), (30, 1), (12, 13), (5, 200)])
    batch = [random_values(rng, model) for _ in range(201)]
    counts = model.evaluate(pairs, batch, claimed=True)  # first, so that it is in the cache
    scores = model.score(pairs[0].a, [pair.b for pair in pairs], batch)
    child = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        input=pickle.dumps((model, pairs, batch)),
        env=os.environ | {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": features},
        stdout=subprocess.PIPE,
        check=True,
    )
    np.testing.assert_equal(pickle.loads(child.stdout), (vector_bytes, counts, scores))
