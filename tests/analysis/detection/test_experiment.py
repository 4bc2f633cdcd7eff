import io
from dataclasses import replace

import numpy as np
import pytest
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring, SampleScoring

from analysis.data.corpus import Corpus, Preparation
from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.detection.detections import SCORE, Detections
from analysis.detection.experiment import CorpusBoard, evaluate
from analysis.errors import InputError
from analysis.methods.method import Method

SMALL = {"recordings": 3, "minutes": 5, "channels": 3, "sampling_rate": 128}
CORPUS = synthetic_corpus(subjects=4, **SMALL)
OTHER = synthetic_corpus(subjects=3, seed=1, **SMALL)
KEPT = {}


def method(classifier="lda", **detection):
    return Method.of(extractors=["band-power"], classifier=classifier, detection=detection)


def cache(key, compute):
    return KEPT.get(key) or KEPT.setdefault(key, compute())


def run(corpus=CORPUS, protocol="loso", **detection):
    board = CorpusBoard.plan(corpus, protocol, train_on=OTHER if protocol == "transfer" else None)
    return evaluate(method(**detection), board, cache)


def changed(corpus, names, **fields):
    recordings = [replace(r, **fields) if r.name in names else r for r in corpus.recordings]
    return replace(corpus, recordings=recordings)


def assert_same(one, other, names):
    for name in names:
        then, now = one.detections.recordings[name], other.detections.recordings[name]
        assert then.events == now.events
        np.testing.assert_array_equal(then.windows, now.windows)


@pytest.mark.parametrize("protocol", ["grouped", "loso", "personal", "transfer", "kfold"])
def test_every_protocol_finds_the_synthetic_seizures(protocol):
    assert run(protocol=protocol).report["metrics"]["auc"] > 0.8


@pytest.mark.parametrize("protocol", ["grouped", "loso", "transfer"])
@pytest.mark.parametrize("seizures", [[], [(3.0, 290.0)]])
def test_a_tested_subjects_annotations_change_none_of_its_detections(protocol, seizures):
    names = [each.name for each in CORPUS.subjects["sub-synthetic02"]]
    relabelled = changed(CORPUS, names, seizures=seizures)
    assert_same(run(CORPUS, protocol, context=6), run(relabelled, protocol, context=6), names)


def test_under_personal_only_earlier_annotations_reach_a_detection():
    _, second, third = (each.name for each in CORPUS.subjects["sub-synthetic01"])
    relabelled = changed(CORPUS, [third], seizures=[(0.0, 200.0)])
    assert_same(run(CORPUS, "personal"), run(relabelled, "personal"), [second, third])


def test_under_personal_a_long_recording_is_tested_in_steps_after_its_first_seizure():
    [long] = synthetic_corpus(1, 1, minutes=300, channels=1).recordings
    corpus = Corpus([replace(long, seizures=[(3500.0, 3580.0), (12_000.0, 12_050.0)])])

    folds = CorpusBoard.plan(corpus, "personal").folds

    assert [fold.test[0].start for fold in folds] == [7200, 10_800, 14_400]
    assert all(piece.end <= fold.test[0].start for fold in folds for piece in fold.train)


def test_under_personal_a_subject_with_no_seizure_is_listed_as_untested():
    names = [each.name for each in CORPUS.subjects["sub-synthetic03"]]
    report = run(changed(CORPUS, names, seizures=[]), "personal", channels="side-by-side").report
    assert [each["name"] for each in report["untested"]] == ["sub-synthetic03"]
    assert len(report["subjects"]) == 3


@pytest.mark.parametrize("threshold", [0.02, None])
def test_the_figures_are_timescorings_on_masks_at_one_hertz(threshold):
    gapless = replace(CORPUS, recordings=[r for r in CORPUS.recordings if len(r.stretches) == 1])
    result = run(gapless, threshold=threshold, smoothing=0, min_duration=0)

    for subject in result.report["subjects"]:
        counts = np.zeros((2, 3))
        for recording in gapless.subjects[subject["name"]]:
            masks = np.zeros((2, int(recording.seconds)), bool)
            events = result.detections.recordings[recording.name].events
            for mask, spans in zip(
                masks, (recording.seizures, [(e.onset, e.end) for e in events]), strict=True
            ):
                for onset, end in spans:
                    mask[int(onset) : int(end)] = True
            pair = [Annotation(mask, 1) for mask in masks]
            counts += [(s.tp, s.fp, s.refTrue) for s in (EventScoring(*pair), SampleScoring(*pair))]
        tp, fp, true = counts.T
        assert [subject["event_f1"], subject["sample_f1"]] == pytest.approx(
            2 * tp / (tp + fp + true)
        )
        assert subject["false_alarms_per_day"] == pytest.approx(fp[0] * 86400 / 600)
    f1 = [each["event_f1"] for each in result.report["subjects"]]
    assert result.report["metrics"]["event_f1"] == pytest.approx(np.mean(f1))


def test_a_subject_whose_seizures_are_all_missed_counts_as_zero():
    report = run(min_duration=3600).report
    assert report["metrics"]["event_f1"] == report["metrics"]["false_alarms_per_day"] == 0
    assert report["metrics"]["event_precision"] is None
    assert report["intervals"]["event_f1"][1] > 0.2
    assert report["intervals"]["false_alarms_per_day"][1] > 24
    assert report["baseline"]["event_sensitivity"] == 1
    assert "too little to estimate false alarms" in report["notes"][0]


def test_flat_channels_are_passed_over_and_flat_or_short_recordings_miss_their_seizures():
    first, second, third, *rest = (each for each in CORPUS.recordings if each.seizures)

    def silenced(recording, gains):
        def samples(*part):
            return recording.samples(*part) * np.array(gains, np.float32)[:, None]

        return replace(recording, samples=samples, digest=f"{recording.digest}-silenced")

    short = replace(third, stretches=[(0.0, 384)], seizures=[(0.0, 3.0)], digest="short")
    result = run(Corpus([silenced(first, [1, 0, 1]), silenced(second, [0, 0, 0]), short, *rest]))

    found = result.detections.recordings
    assert np.isfinite(found[first.name].windows[:, SCORE]).all()
    for recording in (second, short):
        assert [s.found for s in found[recording.name].scoring(recording).seizures] == [False]
    assert "shorter than a window" in result.report["notes"][1]
    assert "every channel is flat" in result.report["notes"][2]


def test_detections_are_stored_whole_and_can_be_loaded_by_recording():
    result, file = run(), io.BytesIO()
    result.detections.save(file)
    name = CORPUS.recordings[2].name

    loaded = Detections.load(io.BytesIO(file.getvalue()), [name])

    assert list(loaded.recordings) == [name]
    assert_same(result, replace(result, detections=loaded), [name])


@pytest.mark.parametrize(
    ("corpus", "protocol", "train_on", "cause"),
    [
        (Corpus(CORPUS.recordings[:3]), "grouped", None, "at least two subjects"),
        (Corpus([*CORPUS.recordings[:3], CORPUS.recordings[4]]), "loso", None, "no seizure"),
        (CORPUS, "transfer", None, "needs a corpus"),
        (CORPUS, None, CORPUS, "share recordings"),
        (CORPUS, "loso", OTHER, "Only transfer"),
        (CORPUS, None, replace(OTHER, preparation=Preparation("average")), "montage average"),
        (CORPUS, None, synthetic_corpus(sampling_rate=200), "200 Hz"),
        (CORPUS, "zamir", None, "no protocol “zamir”"),
    ],
)
def test_a_board_that_cannot_be_is_refused(corpus, protocol, train_on, cause):
    with pytest.raises(InputError, match=cause):
        CorpusBoard.plan(corpus, protocol, train_on=train_on)


@pytest.mark.parametrize(
    ("refused", "cause"),
    [
        (Method.of(extractors=["raw"], classifier="minirocket"), "raw samples"),
        (method(channels="side-by-side"), "within one patient"),
        (method(window=0.25, step=0.25), "A window of 0.25 s"),
    ],
)
def test_a_method_that_cannot_work_is_refused_before_its_features(refused, cause):
    with pytest.raises(InputError, match=cause):
        CorpusBoard.plan(CORPUS).check(refused)


def test_a_method_that_splits_its_rows_can_train_on_one_short_seizure():
    searching = Method.of(
        extractors=["band-power"],
        classifier="lda",
        tuning=[{"parameter": "lda.knee_threshold", "values": [False, True]}],
    )
    corpus = changed(CORPUS, [CORPUS.recordings[0].name], seizures=[(62.0, 90.0)])
    board = CorpusBoard.plan(Corpus(corpus.recordings[:3]), "personal")
    assert evaluate(searching, board, cache).report["totals"]["seizures"] == 1
