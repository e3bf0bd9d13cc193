"""OMIE's daily files of day-ahead prices, hourly or quarter-hourly: the report, and `marginalpdbc`."""

from __future__ import annotations

import math
import re
from datetime import date, datetime

from irrigation.district import Place, refusal
from irrigation.district.pumping import MarketPrice
from irrigation.files.uploads import Upload
from irrigation.language import Message

REPORT_MARKS = (b"OMIE - Mercado de electricidad", b"OMEL - Mercado de electricidad")
LIST_MARK = b"MARGINALPDBC"
BYTE_ORDER_MARK = b"\xef\xbb\xbf"
# Both encodings are published, so the patterns step over the letters that are not ASCII.
SPAIN_ROW = re.compile(r"precio marginal( \(|.*espa.{1,2}ol)", re.IGNORECASE)  # at first there was only one price
PORTUGAL_ROW = re.compile(r"precio marginal.*portugu", re.IGNORECASE)
DATE = re.compile(r"\d\d/\d\d/\d{4}")
LIST_COLUMNS = 6


def is_omie(upload: Upload) -> bool:
    return upload.data.removeprefix(BYTE_ORDER_MARK).lstrip().startswith((*REPORT_MARKS, LIST_MARK))


def read_omie(upload: Upload, *, portugal: bool = False) -> tuple[MarketPrice, ...]:
    """Spain's prices or Portugal's, in €/kWh. Whether they fill their day is for the district's checks to say."""
    if not is_omie(upload):
        raise refusal(Message("it is not one of OMIE's daily price files."), upload.name)
    text = upload.data.removeprefix(BYTE_ORDER_MARK).decode("latin-1")
    rows = [[cell.strip() for cell in line.rstrip("; \r").split(";")] for line in text.split("\n")]
    read = _read_list if text.lstrip().startswith(LIST_MARK.decode()) else _read_report
    if prices := read(rows, upload.name, portugal):
        return prices
    raise refusal(Message("it holds no marginal prices. Download the day-ahead market's price file."), upload.name)


def _read_report(rows: list[list[str]], file: str, portugal: bool) -> tuple[MarketPrice, ...]:
    title = next(row for row in rows if any(row))
    try:
        day = datetime.strptime(next(filter(DATE.fullmatch, title), ""), "%d/%m/%Y").date()
    except ValueError:
        raise refusal(Message("its first line does not give the market's day."), file, 1) from None
    for number, (label, *cells) in enumerate(rows, 1):
        if (PORTUGAL_ROW if portugal else SPAIN_ROW).match(label):
            per_kwh = 100 if "cent/kwh" in label.lower() else 1000
            place = Place(file, number)
            prices = (_number(cell.replace(".", "") if "," in cell else cell, place) / per_kwh for cell in cells)
            return tuple(MarketPrice(str(day), step, round(price, 8), place) for step, price in enumerate(prices, 1))
    return ()


def _read_list(rows: list[list[str]], file: str, portugal: bool) -> tuple[MarketPrice, ...]:
    prices = []
    for number, row in enumerate(rows, 1):
        if row[0] in ("", "*", LIST_MARK.decode()):
            continue
        try:
            day, step = date(*map(int, row[:3])), int(row[3])
            cell = row[LIST_COLUMNS - 1 - portugal]
        except (ValueError, TypeError, IndexError, OverflowError):
            raise refusal(Message("the row is not year;month;day;period;Portugal;Spain."), file, number) from None
        place = Place(file, number)
        prices.append(MarketPrice(str(day), step, round(_number(cell, place) / 1000, 8), place))
    return tuple(prices)


def _number(cell: str, place: Place) -> float:
    try:
        if math.isfinite(number := float(cell.replace(",", "."))):
            return number
    except ValueError:
        pass
    raise refusal(Message('"{value}" is not a price.', value=cell), place.file, place.row)
