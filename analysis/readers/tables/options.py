"""What a user may choose about text, tables and matrices."""

from typing import Literal

from pydantic import BaseModel, Field

Encoding = Literal[
    "utf-8",
    "windows-1250",
    "windows-1251",
    "windows-1252",
    "windows-1253",
    "windows-1254",
    "windows-1255",
    "windows-1256",
    "windows-1257",
    "mac-roman",
    "shift-jis",
    "gb18030",
    "big5",
    "euc-kr",
]


class TableOptions(BaseModel):
    label: str | None = Field(
        None, title="Labels", description="The column or variable that gives the class."
    )
    id: str | None = Field(
        None, title="Names", description="The column or variable that names each segment."
    )
    subject: str | None = Field(
        None, title="Subjects", description="The column or variable that gives the subject."
    )
    recording: str | None = Field(
        None, title="Recordings", description="The column or variable that gives the recording."
    )
    sheet: str | None = Field(None, title="Sheet", description="Of a workbook with several.")
    decimal: Literal["point", "comma"] | None = Field(
        None, title="Decimal mark", description="Where the numbers could be read in two ways."
    )
    sample_columns: str | None = Field(
        None,
        title="Sample columns",
        description="The first and the last, as in X1:X178. In a file of one segment, one column.",
    )
    header_row: int | None = Field(
        None, ge=0, title="Header row", description="The row that names the columns; 0 for none."
    )
    separator: Literal["tab", "semicolon", "comma", "bar", "space"] | None = Field(
        None, title="Separator", description="What stands between the cells of a text file."
    )
    encoding: Encoding | None = Field(
        None, title="Encoding", description="Of a table that is not Unicode, if labels look wrong."
    )
