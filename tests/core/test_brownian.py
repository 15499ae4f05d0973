"""The three constructions of a Brownian path."""

import numpy as np
import pytest
from scipy.special import ndtri

import mcvr
from mcvr.methods import brownian

CONSTRUCTIONS = pytest.mark.parametrize("construction", brownian.CONSTRUCTIONS)
GRIDS = {
    "one": [0.7],
    "twelve": np.arange(1, 13) / 12,
    "uneven": np.cumsum(np.random.default_rng(1).exponential(size=37)),
    "nearly tied": [1e-9, 1, 1 + 1e-13, 50],
}


@CONSTRUCTIONS
@pytest.mark.parametrize("times", GRIDS.values(), ids=GRIDS)
def test_paths_are_a_square_root_of_the_covariance_applied_to_normals(times, construction):
    a = mcvr.brownian_matrix(times, construction)
    assert a @ a.T == pytest.approx(np.minimum.outer(times, times), abs=1e-12)
    u = np.random.default_rng(2).random((5, len(times)))
    assert mcvr.brownian_paths(u, times, construction) == pytest.approx(ndtri(u) @ a.T, abs=1e-12)


def test_the_bridge_fixes_the_end_and_then_ever_finer_midpoints():
    a = mcvr.brownian_matrix(np.arange(1, 9), "bridge")
    assert (a.argmax(axis=0) + 1).tolist() == [8, 4, 2, 6, 1, 3, 5, 7]
    assert not a[-1, 1:].any()


@pytest.mark.parametrize("m", [4, 12, 13, 100])
def test_principal_components_are_the_known_sine_waves(m):
    steps = np.arange(1, m + 1)
    angles = (2 * steps - 1) * np.pi / (2 * m + 1)
    waves = np.sin(np.outer(steps, angles)) / (np.sqrt(2 * m + 1) * np.sin(angles / 2))
    assert mcvr.brownian_matrix(steps, "pca") == pytest.approx(waves, abs=1e-9)


@pytest.mark.parametrize("times", GRIDS.values(), ids=GRIDS)
def test_principal_components_do_not_depend_on_the_signs_from_lapack(times, monkeypatch):
    expected, eigh = mcvr.brownian_matrix(times, "pca"), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda c: (eigh(c)[0], -eigh(c)[1]))
    assert np.array_equal(brownian._components.__wrapped__(tuple(times)), expected)


def test_writing_to_a_matrix_does_not_spoil_the_next():
    mcvr.brownian_matrix([1, 2], "pca")[:] = 0
    assert mcvr.brownian_matrix([1, 2], "pca").all()


@CONSTRUCTIONS
def test_a_sampler_recovers_a_lognormal_mean(construction):
    def f(u):
        return np.exp(mcvr.brownian_paths(u, [0.1, 0.2, 0.5], construction)[:, 1])

    run = mcvr.crude(f, 20_000, dim=3, rng=3)
    assert abs(run.value - np.exp(0.1)) < 4.5 * run.stderr


def test_one_time_takes_the_flat_points_that_samplers_give_without_dim():
    assert mcvr.brownian_paths([0.5, 0.9], [4]) == pytest.approx(np.array([[0], [2 * ndtri(0.9)]]))


@pytest.mark.parametrize(
    ("u", "times", "construction", "message"),
    [
        ([[0.5, 0.5]], [0, 1], "steps", "leave out time 0"),
        ([[0.5, 0.5]], [2, 1], "steps", "increasing"),
        ([0.5, 0.5], [1, 2], "steps", "dim=2"),
        ([[0.5, -1.3]], [1, 2], "steps", "between 0 and 1"),
        ([[0.5, 0.5]], [1, 2], "PCA", "one of"),
        (np.full((1, 5000), 0.5), np.arange(1, 5001), "pca", "bridge"),
    ],
)
def test_bad_input_is_refused_with_the_mend(u, times, construction, message):
    with pytest.raises(ValueError, match=message):
        mcvr.brownian_paths(u, times, construction)
