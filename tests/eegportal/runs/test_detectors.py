def test_a_run_on_a_corpus_stores_its_event_scores_and_detections(corpus, detect):
    run = detect(corpus)

    assert run.metrics == run.report["metrics"]
    assert run.auc > 0.7
    assert set(run.detections().recordings) == set(corpus.corpus().by_name)
