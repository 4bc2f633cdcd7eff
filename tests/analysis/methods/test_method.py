import pytest

from analysis.errors import InputError
from analysis.methods.method import Method


def method(window=None, **params):
    extractor = {"name": "band-power", "params": params}
    return Method.of(window=window, extractors=[extractor], classifier="lda")


def test_the_digest_follows_the_meaning_and_not_the_spelling():
    assert method().digest == method(width=4, taper="hann").digest
    assert len({method().digest, method(width=2).digest, method(window=256).digest}) == 3


@pytest.mark.parametrize(
    ("window", "samples", "rate", "cause"),
    [
        (512, 178, 200, "178 samples, fewer than the method's window of 512"),
        (64, 4097, 200, "Band power: needs 128 samples"),
        (None, 4097, 100, "Band power: bands up to 60 Hz"),
    ],
)
def test_unsuitable_segments_are_refused_with_the_cause(window, samples, rate, cause):
    with pytest.raises(InputError, match=cause) as caught:
        method(window).check(samples, rate)
    assert caught.value.field == "method"
