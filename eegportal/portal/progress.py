"""Progress in a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from analysis.evaluation.conducting import Progress

FORMAT = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Draws on standard error, if that is a terminal."""
    with tqdm(total=1.0, bar_format=FORMAT, leave=False, disable=None) as bar:

        def report(stage: str, done: float) -> None:
            bar.n = done
            bar.set_description_str(stage)

        yield report
