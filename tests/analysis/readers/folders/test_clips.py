import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers import Options, parse
from tests.analysis.readers import edf_files


def test_recordings_that_only_their_folders_label_are_segments(tmp_path):
    paths = [tmp_path / "ictal/sub-1/x.edf", tmp_path / "normal/sub-2/y.bdf"]
    for seed, path in enumerate(paths):
        edf_files.write(path, 4, (("Cz", 32), ("T3", 32)), seed=seed)
    found = parse(tmp_path, Options(channel="T7"))
    assert (found.labels, found.subjects) == (["ictal", "normal"], ["sub-1", "sub-2"])
    assert found.sampling_rate == 32
    np.testing.assert_allclose(found.signals, [edf_files.samples(x, 1) for x in paths], atol=1e-3)


def test_annotations_outrank_the_folders(tmp_path):
    edf_files.write(tmp_path / "seizure/x.edf", notes=[(4, 8, "seizure")])
    edf_files.write(tmp_path / "normal/y.edf", notes=[(4, 4, "seizure")])
    assert parse(tmp_path).labels.count("seizure") == 3


def test_clips_at_different_rates_need_resampling(tmp_path):
    edf_files.write(tmp_path / "ictal/x.edf", 4, (("Cz", 32),))
    edf_files.write(tmp_path / "normal/y.edf", 4, (("Cz", 64),))
    with pytest.raises(InputError, match="rates differ"):
        parse(tmp_path)
    assert parse(tmp_path, Options(resample=32)).signals.shape == (2, 128)
