import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from analysis.data import packing
from analysis.data.sample_pages import PAGE, Pages, pages, write
from analysis.errors import InputError


def stored(values):
    sizes_at = write(file := io.BytesIO(), [values])
    return file.getvalue(), sizes_at


def read(data, sizes_at, shape, first=0):
    file = Pages(lambda offset, size: data[offset:][:size], *shape, sizes_at)
    return file.read(first, shape[1], range(shape[0]))


@pytest.mark.parametrize("bits", [1, 7, 16, 24, 31, 32])
@pytest.mark.parametrize("samples", [1, 33, PAGE + 70])
def test_integers_of_any_width_come_back(rng, bits, samples):
    low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    noise = rng.integers(low, high, samples, endpoint=True)
    spikes = np.where(rng.random(samples) < 0.01, noise, 0)
    values = np.array([noise, spikes, np.resize([low, high], samples), np.full(samples, low)])
    assert_array_equal(read(*stored(values), values.shape), values)


def test_whole_and_fractional_pages_of_one_signal_come_back(rng):
    noise = rng.normal(0, 50, (2, PAGE))
    blocks = [noise.astype(np.int16), noise.round(1).astype("f4"), noise.astype("f4")]
    sizes_at = write(file := io.BytesIO(), blocks)
    back = read(file.getvalue(), sizes_at, (2, 3 * PAGE), first=5)
    assert_array_equal(back.astype("f4"), np.hstack(blocks)[:, 5:])


@pytest.mark.parametrize("bits", [16, 24])
def test_white_noise_of_full_scale_grows_only_by_each_pieces_heading(rng, bits):
    data, _ = stored(rng.integers(-(2 ** (bits - 1)), 2 ** (bits - 1), (1, PAGE)))
    assert len(data) <= PAGE * bits / 8 + 24


def test_any_changed_byte_a_short_file_and_pieces_out_of_place_are_refused(rng):
    values = np.tile(rng.integers(-99, 99, 70), (2, 1))
    data, sizes_at = stored(values)
    half = sizes_at // 2
    damaged = [data[:i] + bytes([data[i] ^ 4]) + data[i + 1 :] for i in range(len(data))]
    for each in (*damaged, data[:-4], data[half:sizes_at] + data[:half] + data[sizes_at:]):
        with pytest.raises(InputError, match="damaged"):
            read(each, sizes_at, values.shape)


def test_words_that_are_cut_short_or_of_another_count_are_not_unpacked(rng):
    words = packing.pack(rng.integers(-9, 9, 200).cumsum().astype(np.int32))
    words.setflags(write=False)
    assert not any(
        packing.unpack(words[:end], np.empty(200, np.int32)) for end in range(len(words))
    )
    assert not any(packing.unpack(words, np.empty(count, np.int32)) for count in (100, 5000))


def test_pages_do_not_depend_on_how_the_samples_arrive():
    values = np.arange(4 * PAGE + 5)[None]
    found = list(pages(np.split(values, [3, 3, 9, PAGE, PAGE + 1, 3 * PAGE + 2], axis=1)))
    assert [each.shape[1] for each in found] == [PAGE] * 4 + [5]
    assert_array_equal(np.hstack(found), values)
