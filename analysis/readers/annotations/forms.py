"""The forms of seizure list that are read."""

from analysis.readers.annotations import bids, chbmit, helsinki, seizeit1, siena, tuh, wfdb
from analysis.readers.annotations.form import Form
from analysis.readers.files.file import File

FORMS = (
    bids.FORM,
    chbmit.FORM,
    wfdb.FORM,
    tuh.FORM,
    siena.FORM,
    seizeit1.FORM,
    helsinki.FORM,
)


def form_of(file: File) -> Form | None:
    return None if file.hidden else next((form for form in FORMS if form.claims(file)), None)
