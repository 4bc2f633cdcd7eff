import shutil
import struct
from pathlib import PurePosixPath

import edfio
import mne
import numpy as np
import pytest
from scipy.io import savemat

from analysis.detection.source import Source
from analysis.errors import InputError
from analysis.readers.corpus import reading as corpus
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.reading import parse
from analysis.readers.recordings.names import named_subject

RATE, NAMES = 100, ["C3", "C4"]
COUNTS = np.random.default_rng(0).integers(-900, 900, (20 * RATE, 2)).astype("<i2")
MICROVOLTS = COUNTS * 0.5
PATIENT = "Quillfeather"


def brainvision(folder, data="night.eeg"):
    COUNTS.tofile(folder / "night.eeg")
    (folder / "night.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile={data}\n"
        "MarkerFile=night.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        "NumberOfChannels=2\nSamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n"
        "[Channel Infos]\nCh1=C3,,0.0005,mV\nCh2=C4,,0.5,uV\n"
    )
    (folder / "night.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=Comment,seizure onset,401,1,0\nMk2=Comment,seizure end,1201,1,0\n"
    )


def eeglab(folder, data="earlier-name.fdt"):
    MICROVOLTS.astype("<f4").tofile(folder / "night.fdt")
    content = {"nbchan": 2, "pnts": len(COUNTS), "trials": 1, "srate": float(RATE), "xmin": 0.0}
    content["chanlocs"] = np.array([(x,) for x in NAMES], [("labels", object)])
    content["event"] = {"type": "seizure", "latency": 401.0, "duration": 800.0}
    savemat(folder / "night.set", {"EEG": {**content, "data": data, "subject": PATIENT}})


def fif(folder):
    info = mne.create_info(NAMES, RATE, "eeg")
    raw = mne.io.RawArray(MICROVOLTS.T / 1e6, info, first_samp=700, verbose="error")
    raw.set_annotations(mne.Annotations([4], [8], ["seizure"]))
    raw.save(folder / "night.fif", split_size=2**20 + 12_000, verbose="error")
    assert (folder / "night-1.fif").exists()


def persyst(folder):
    COUNTS.tofile(folder / "night.dat")
    (folder / "night.lay").write_text(
        "[FileInfo]\nFile=D:\\eeg\\night.dat\nFileType=Interleaved\nSamplingRate=100\n"
        "HeaderLength=0\nCalibration=0.5\nWaveformCount=2\nDataType=0\n"
        f"[Patient]\nLast={PATIENT}\nTestDate=unknown\n[ChannelMap]\nC3-Ref=1\nC4-Ref=2\n"
        "[Comments]\n4.0,8.0,0,100,Seizure\n"
    )


def nicolet(folder):
    COUNTS.tofile(folder / "night.data")
    (folder / "night.head").write_text(
        "start_ts=2001-02-03 04:05:06.000\nnum_samples=2000\nsample_freq=100\n"
        "conversion_factor=0.5\nnum_channels=2\nelec_names=[C3,C4]\npat_id=1\n"
    )
    (folder / "night_events.tsv").write_text("onset\tduration\ttrial_type\n4\t8\tseizure\n")


def nihon_kohden(folder):
    def laid_out(fields):
        data = bytearray(0x1800)
        for at, value in {0: b"EEG-1100A V01.00", 0x91: b"\1", 0x92: b"\0\4", **fields}.items():
            data[at : at + len(value)] = value
        return bytes(data)

    start = laid_out({0x81: b"EEG-1100A V01.00", 0x411: b"\1\0\x18", 0x17FE: b"\1"})
    block = struct.pack("<26xHI6xBB9xB9x", RATE, 200, 2, 4, 5)
    words = np.column_stack([np.rint(MICROVOLTS * 10.24) + 2**15, np.zeros(len(COUNTS))])
    (folder / "night.EEG").write_bytes(start + block + words.astype("<u2").tobytes())
    notes = struct.pack("20s25s20s25s", b"seizure onset", b"000004", b"seizure end", b"000012")
    (folder / "night.LOG").write_bytes(laid_out({0x412: b"\2", 0x414: notes}))


def table(folder):
    rows = (f"{i / RATE},{a},{b},{int(400 <= i < 1200)}\n" for i, (a, b) in enumerate(MICROVOLTS))
    (folder / "night.csv").write_text("time,C3,C4,seizure\n" + "".join(rows))


def file(path):
    return File(PurePosixPath(path.name), (), path.stat().st_size, lambda: path.open("rb"), path)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    return tmp_path / "data"


def zipped(folder):
    shutil.make_archive(folder, "zip", folder)
    return folder.with_suffix(".zip")


def eeglab_in_one_file(folder):
    eeglab(folder, MICROVOLTS.T)
    (folder / "night.fdt").unlink()


@pytest.mark.parametrize(
    "write", [brainvision, eeglab, eeglab_in_one_file, fif, persyst, nicolet, nihon_kohden, table]
)
def test_a_format_serves_both_layouts_from_folders_and_archives(folder, write):
    write(folder)
    found = parse(folder, Options(channel="C3", layout="recordings" if write is table else None))
    assert list(found.labels) == ["background", "seizure", "seizure", "background", "background"]
    assert (found.sampling_rate, found.ignored) == (RATE, [])
    np.testing.assert_allclose(found.signals.ravel(), MICROVOLTS[:, 0], atol=0.06)
    assert PATIENT not in repr(found)
    with corpus.read(zipped(folder)) as (parsed, _):
        [recording] = parsed.recordings
        assert (recording.name, recording.seizures) == ("night", [(4, 12)])
        samples = np.hstack([x for _, blocks in recording.prepared.read() for x in blocks])
        np.testing.assert_allclose(samples, MICROVOLTS.T, atol=0.06)


@pytest.mark.parametrize("pick", [zipped, lambda folder: folder / "night.vhdr"])
def test_a_scan_takes_a_zip_or_a_header_with_its_files_beside_it(folder, pick):
    brainvision(folder)
    source = Source.open(file(pick(folder)), "C4")
    assert source.reference == [(4, 12)]
    [(_, blocks)] = source.recording.read(source.channel)
    np.testing.assert_allclose(np.hstack(list(blocks)), MICROVOLTS[:, 1])


@pytest.mark.parametrize(("write", "name"), [(brainvision, "night.eeg"), (eeglab, "night.fdt")])
def test_a_header_cannot_name_samples_outside_the_import(folder, write, name):
    write(folder, str(folder.parent / name))
    (folder / name).rename(folder.parent / name)
    with pytest.raises(InputError, match="what was given"):
        parse(folder, Options(channel="C3"))


def test_a_seizure_beyond_the_samples_is_not_dropped_in_silence(folder):
    persyst(folder)
    COUNTS[:300].tofile(folder / "night.dat")
    with pytest.raises(InputError, match="may be cut short"):
        parse(folder, Options(channel="C3", unmarked="background", window=1))


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a.fif", "a.lay", "a.head"])
def test_a_damaged_file_is_named_and_not_quoted(folder, name):
    (folder / name).write_text(PATIENT * 40)
    with pytest.raises(InputError, match=name) as caught:
        parse(folder)
    assert PATIENT not in str(caught.value)


def test_numbered_labels_of_a_table_are_asked_about(folder):
    rows = (f"{a},{b},{i // 800}\n" for i, (a, b) in enumerate(COUNTS))
    (folder / "eeg.csv").write_text("X1,X2,y\n" + "".join(rows))
    chosen = {"layout": "recordings", "channel": "X2", "sampling_rate": RATE}
    with pytest.raises(InputError, match="Choose the seizure labels"):
        parse(folder, Options(**chosen))
    found = parse(folder, Options(**chosen, seizure_labels="1"))
    assert list(found.labels) == ["background", "background", "seizure", "seizure", "background"]


def test_an_empty_label_column_does_not_mean_no_seizure(folder):
    (folder / "eeg.csv").write_text("C3,C4,label\n" + "".join(f"{a},{b},\n" for a, b in COUNTS))
    with pytest.raises(InputError, match="Nothing gives the seizure times"):
        parse(folder, Options(layout="recordings", channel="C3", sampling_rate=RATE))


def test_a_tables_column_of_words_is_left_out_once_the_labels_are_known(folder):
    rows = (f"{a},checked,{'seizure' * (i >= 800)}\n" for i, (a, _) in enumerate(COUNTS))
    (folder / "eeg.csv").write_text("C3,Remarks,Event\n" + "".join(rows))
    chosen = {"layout": "recordings", "sampling_rate": RATE}
    with pytest.raises(InputError, match="no samples under “Remarks”, “Event”"):
        parse(folder, Options(**chosen))
    found = parse(folder, Options(**chosen, label="Event"))
    assert list(found.labels) == ["background"] * 2 + ["seizure"] * 3
    assert "Columns left out for starting with no numbers: “Remarks”." in found.notes


@pytest.mark.parametrize(
    ("header", "rest"),
    [("", ""), ("C3\n", ""), ("Ward\nC3\n", ""), ("C3,label\n", ",background")],
)
def test_a_table_of_one_channel_keeps_its_first_rows(folder, header, rest):
    (folder / "eeg.csv").write_text(header + "".join(f"{a}{rest}\n" for a, _ in COUNTS))
    found = parse(folder, Options(layout="recordings", sampling_rate=RATE, unmarked="background"))
    np.testing.assert_array_equal(found.signals.ravel(), COUNTS[:, 0])


def test_a_table_whose_times_jump_is_refused(folder):
    table(folder)
    lines = (folder / "night.csv").read_text().splitlines(keepends=True)
    (folder / "night.csv").write_text("".join(lines[:1500] + lines[1600:]))
    with pytest.raises(InputError, match="jump"):
        parse(folder, Options(layout="recordings", channel="C3"))


def test_freiburgs_files_are_the_channels_of_a_block(folder):
    for i in (1, 2):
        np.savetxt(folder / f"990101zz_0007_{i}.asc", COUNTS[:, i - 1], "%d", newline="\r\n")
    (folder / "patient.txt").write_text("990101zz_0007 \t512\t\t1024\n")
    found = parse(folder, Options(channel="2", window=2))
    assert (found.sampling_rate, found.ignored) == (256, [])
    assert list(found.labels) == ["background", "seizure", "background"]
    np.testing.assert_array_equal(found.signals.ravel(), COUNTS[:1536, 1])
    with corpus.read(folder) as (parsed, _):
        assert [(x.name, x.seizures) for x in parsed.recordings] == [("990101zz_0007", [(2, 4)])]


def freiburg(folder, rows, name="patient.txt"):
    (folder / "blocks").mkdir()
    np.savetxt(folder / "blocks/990101zz_0007_1.asc", COUNTS[:, 0], "%d")
    (folder / "blocks" / name).write_text(rows.replace("@", "990101zz_0007"))
    with corpus.opened(folder, Options(unmarked="background")) as parsed:
        return parsed.recordings[0].seizures


@pytest.mark.parametrize(
    "rows",
    [
        "@;512;1280;",
        "@, 512, 1280",
        '"@"\t"512"\t"1280"',
        "1. @ 512.0 1280.0",
        "Blocks @ to 990101zz_0009\n@_1.asc\n@ 512 1280\n990101zz_0008 1 2",
    ],
)
@pytest.mark.parametrize("name", ["patient.txt", "patient.csv"])
def test_freiburgs_list_is_read_as_a_spreadsheet_saves_it(folder, rows, name):
    assert freiburg(folder, rows, name) == [(2, 5)]


@pytest.mark.parametrize("span", ["1,280", "512\t1.280", "512\t1 280", "n/a\t1280", "512"])
def test_a_row_of_freiburgs_list_is_never_passed_over(folder, span):
    with pytest.raises(InputError, match=r"patient\.txt”, row 2: .* two whole numbers"):
        freiburg(folder, f"@\t10\t20\n@\t{span}\n")


def test_freiburgs_list_in_another_folder_stops_the_blocks_being_background(folder):
    with pytest.raises(InputError, match=r"patient\.txt” may list the seizures"):
        freiburg(folder, "@ 512 1280", "../patient.txt")


@pytest.mark.parametrize(
    ("text", "words"), [("1\nn/a\n3\n", "not one number: 'n/a'"), ("1\n2\n", "has fewer samples")]
)
def test_a_faulty_channel_of_freiburgs_is_named(folder, text, words):
    (folder / "990101zz_0007_1.asc").write_text("1\n2\n3\n")
    (folder / "990101zz_0007_2.asc").write_text(text)
    with pytest.raises(InputError, match=f"_2.asc”.*{words}"):
        parse(folder, Options(channel="1"))


def test_freiburgs_ictal_and_interictal_folders_are_one_patient():
    paths = ["pat001Iktal/990101zz_0007.asc", "pat001Interiktal/990101zy_0031.asc"]
    assert {named_subject(PurePosixPath(each)) for each in paths} == {"pat001"}


def edf(folder):
    signal = edfio.EdfSignal(MICROVOLTS[:, 0], RATE, physical_dimension="XXXXXXXX")
    edfio.Edf([signal]).write(folder / "a.edf")
    return (folder / "a.edf").read_bytes()


@pytest.mark.parametrize("encoding", ["shift-jis", "gbk", "euc-kr", "big5", "utf-8", "cp1253"])
def test_an_edf_may_have_its_own_micro_sign_and_spare_bytes(folder, encoding):
    data = edf(folder).replace(b"XXXXXXXX", "μV".encode(encoding).ljust(8))
    (folder / "a.edf").write_bytes(data + bytes(512))
    found = parse(folder, Options(unmarked="background"))
    np.testing.assert_allclose(found.signals.ravel(), MICROVOLTS[:, 0], atol=0.02)
    assert "in µV" in found.notes[0]
    assert any("Spare bytes" in note for note in found.notes)


def test_an_edf_that_was_sent_as_text_is_refused(folder):
    (folder / "a.edf").write_bytes(edf(folder).replace(b"\n", b"\r\n"))
    with pytest.raises(InputError, match="damaged"):
        parse(folder, Options(unmarked="background"))
