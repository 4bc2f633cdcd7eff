import pytest


@pytest.fixture
def sweep(api, dataset):
    """Posts a sweep on the synthetic dataset, and returns the response."""

    def post(grid=None, methods=("liang-pca-rbfsvm",), **more):
        body = {"dataset": dataset.pk, "methods": list(methods), "grid": grid or {}}
        return api.post("/sweeps", **body | more)

    return post
