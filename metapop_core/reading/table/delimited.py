"""Text as a table: which character parts its cells, and where each row ends."""

import csv
import re
from collections import Counter

from ...base import Message, ScenarioError
from .cells import Table, record_of

MOST_ROWS = 5_000_000

_SAMPLE = 20
_LONGEST_LINE = 1_050_000  # 5,000 long labels
_MOST_LINES_IN_A_ROW = 100
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL_COMMA = re.compile(
    r"(?<![^\t;|])[^\t;|,A-Za-z]*+,\d++(?:[eE][+-]?\d+)?[ %°NSEW]*+(?![^\t;|])"
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def text_table(text: str) -> Table:
    if _BINARY.search(text, 0, 2000):
        raise ScenarioError(Message("The file is neither text nor xlsx: save it as CSV."))
    if re.match(r"\s*(<|\{\s*\")", text) and re.search(r"[>}]\s*\Z", text[-200:]):
        message = Message(
            "The file is JSON or XML, not a table: save a network as CSV, or Open a saved scenario."
        )
        raise ScenarioError(message)
    lines = text.split("\n", MOST_ROWS)
    if len(lines) > MOST_ROWS:
        message = Message("The file has more than {most:,} lines, the limit.", most=MOST_ROWS)
        raise ScenarioError(message)
    for index, line in enumerate(lines):
        if len(line) > _LONGEST_LINE:
            raise ScenarioError(Message("Line {line} is too long for a table.", line=index + 1))
    # Excel obeys such a first line, so some programs write one.
    if declared := re.match(r'"?sep=([,;|\t])', lines[0], re.IGNORECASE):
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter(lines)
    table = _records(lines, delimiter)
    if delimiter != " ":
        return table
    return Table([record_of(_words(each), "\t") for each in table.records], table.lines, "\t")


def _words(record: str) -> list[str]:
    return [each.strip('"') for each in re.findall(r'"[^"]*"|\S+', record)]


def _delimiter(lines: list[str]) -> str:
    """The one that the most lines agree on. Spaces, which labels have too, come last."""
    filled = [line for line in lines if line and not line.isspace() and not line.startswith("# ")]
    spread = filled[_SAMPLE :: max(1, len(filled) // _SAMPLE)]
    sample = [_QUOTED.sub("_", line) for line in filled[:_SAMPLE] + spread]

    def agreeing(counts: list[int]) -> int:
        tally = Counter(filter(None, counts))  # a header may lack its corner cell
        return max((tally[count] + tally[count - 1] for count in tally), default=0)

    scores = {mark: agreeing([line.count(mark) for line in sample]) for mark in "\t;|"}
    scores[","] = agreeing([line.count(",") for line in sample])
    if scores[","] > max(scores[mark] for mark in "\t;|") > 0:
        scores[","] = agreeing([_DECIMAL_COMMA.sub("_", line).count(",") for line in sample])
    best = max(scores, key=scores.__getitem__)
    if 2 * scores[best] >= len(sample):
        return best
    spaces = agreeing([len(line.split()) - 1 for line in sample if line.strip()])
    return " " if spaces > 2 * scores[best] else best


def _records(lines: list[str], delimiter: str) -> Table:
    """Without the blank ones. A quoted cell may run over several lines."""
    records, numbers, following = [], [], 0
    for index, line in enumerate(lines):
        if index < following or not line.strip(f'{delimiter} \t\xa0"'):
            continue
        if '"' in line and line.count('"') % 2:
            line, span = _long_record(lines, index, delimiter)
            following = index + span
        records.append(line)
        numbers.append(index + 1)
    return Table(records, numbers, delimiter)


def _long_record(lines: list[str], start: int, delimiter: str) -> tuple[str, int]:
    """A row and its number of lines. Strict, or a stray mark would swallow rows up to the next."""
    ahead = (f"{line}\n" for line in lines[start : start + _MOST_LINES_IN_A_ROW])
    reader = csv.reader(ahead, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return record_of(next(reader), delimiter), reader.line_num
    except csv.Error:
        message = Message("Line {line} has a quotation mark that is never closed.", line=start + 1)
        raise ScenarioError(message) from None
