import analysis


def test_features_count_alike_whatever_their_range():
    model = analysis.classifier("ib1").fit([[0, 0], [1000, 1]], ["a", "b"])
    assert model.predict([[600, 0.1]]).tolist() == ["a"]


def test_rows_as_near_as_the_last_neighbour_vote_too():
    model = analysis.classifier("ib1").fit([[0], [2], [2], [8]], ["a", "b", "b", "a"])
    assert model.predict_proba([[1]]).tolist() == [[1 / 3, 2 / 3]]
