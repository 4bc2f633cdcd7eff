import numpy as np
import pytest
import pywt
from scipy import stats

import analysis
from analysis.errors import InputError


@pytest.mark.filterwarnings("ignore:Level value of")
@pytest.mark.parametrize(
    ("wavelet", "level", "extension", "entropy"),
    [("db10", 6, "symmetric", "unnormalised"), ("sym4", 3, "periodization", "normalised")],
)
def test_features_are_scipys_statistics_of_pywts_bands(rng, wavelet, level, extension, entropy):
    signal = rng.gamma(2, size=512)
    approximation, *details = pywt.wavedec(signal, wavelet, extension, level)
    bands = {f"D{level - i}": each for i, each in enumerate(details)} | {f"A{level}": approximation}
    expected = {}
    for band, x in bands.items():
        described = stats.describe(x)
        entropies = {"normalised": stats.entropy(x**2), "unnormalised": -(x**2) @ np.log(x**2)}
        expected |= {
            f"{band}_mean": described.mean,
            f"{band}_median": np.quantile(x, 0.5),
            f"{band}_sd": described.variance**0.5,
            f"{band}_kurtosis": described.kurtosis + 3,
            f"{band}_skewness": described.skewness,
            f"{band}_minimum": described.minmax[0],
            f"{band}_maximum": described.minmax[1],
            f"{band}_energy": x @ x,
            f"{band}_entropy": entropies[entropy],
        }
    extractor = analysis.extractor(
        "wavelet-statistics", 1, wavelet=wavelet, level=level, extension=extension, entropy=entropy
    )
    features = dict(zip(extractor.names(), extractor.transform([signal])[0], strict=True))
    assert features == pytest.approx(expected)


def test_every_offered_wavelet_is_known_to_pywt():
    schema = analysis.components.registry.component("extractor", "wavelet-statistics").schema
    offered = schema.model_json_schema()["properties"]["wavelet"]["enum"]
    assert set(offered) <= set(pywt.wavelist(kind="discrete"))


def test_more_levels_than_the_segment_holds_are_refused():
    with pytest.raises(InputError, match="needs 1024 samples for 9 wavelet levels"):
        analysis.extractor("wavelet-statistics", 1, level=9).check(512)
