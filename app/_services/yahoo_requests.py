"""What to ask Yahoo for, from the command's flags or the page's form."""

from dataclasses import dataclass, replace
from datetime import date

from factorscope.core._panels import Dataset, Note
from factorscope.core._yahoo import (
    INDICES,
    PAPER_STUDY,
    Download,
    as_dataset,
    members,
    parse_tickers,
)


@dataclass(frozen=True)
class YahooRequest:
    name: str
    tickers: tuple[str, ...]
    start: str
    end: str
    from_index: bool

    def dataset(self, got: Download) -> Dataset:
        dataset = as_dataset(got, self.name)
        if not self.from_index:
            return dataset
        survivors = Note("flagged", SURVIVORS)
        return replace(dataset, notes=(*dataset.notes, survivors))


SURVIVORS = (
    "These are recent members of the index. Companies that failed, merged or left it are missing, "
    "so the panel holds survivors."
)


def default_period() -> tuple[str, str]:
    today = date.today()
    return f"{today.year - 10}-{today.month:02}-01", today.isoformat()


def yahoo_request(text: str, index: str | None, start: str | None, end: str | None) -> YahooRequest:
    """Pasted tickers, an index's members, or both."""
    pasted = [] if index and not text.strip() else parse_tickers(text)
    tickers = dict.fromkeys([*(members(index).index if index else []), *pasted])
    start, end = start or default_period()[0], end or default_period()[1]
    parts = [INDICES[index]] if index else []
    parts += pasted[:3] + [f"{len(pasted) - 3} more"] * (len(pasted) > 3)
    name = f"{', '.join(parts)}, {start[:4]}–{end[:4]}"
    return YahooRequest(name, tuple(tickers), start, end, bool(index))


PAPER = {"index": PAPER_STUDY.index, "start": PAPER_STUDY.start, "end": PAPER_STUDY.end}
