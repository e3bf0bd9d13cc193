from dataclasses import replace

import pytest

from irrigation.district import InputError
from irrigation.district.pumping import CurvePoint, EnergyRow, MarketPrice, Reservoir, Supply, TariffPeriod
from irrigation.files import Upload, read, write_district
from irrigation.files.prices import read_omie
from irrigation.files.reading import read_pumping_files
from irrigation.files.tables.output import csv_bytes
from irrigation.files.tables.stations import read_setpoints, station_rows
from irrigation.rules import judge
from tests.pumped import DAY, at_hours, hillside

EVERY_TABLE = {
    "curves": tuple(CurvePoint("F", *point) for point in ((0, 80, 0), (10, 60, 0.75), (16, 30, 0.5))),
    "reservoirs": (Reservoir("S", 1250, 500, 400, 0.5, 10, 5.125),),
    "energy": (EnergyRow("00:00", -0.012, 0, str(DAY)), EnergyRow("12:15", 0.125, 3.5, str(DAY))),
    "market": tuple(MarketPrice(str(DAY), step, 0.1) for step in range(1, 25)),
    "tariff": (TariffPeriod("P1", 0.2, 100), TariffPeriod("P6", 0.1)),
    "supply": Supply(0.03, 50, 39.5, -0.4),
}


def with_file(text, name="energy.csv"):
    return read_pumping_files(Upload(name, text.encode()), hillside(energy=(), goal="priority"))


@pytest.mark.parametrize(("name", "language"), [("folder", "en"), ("folder", "es"), ("book.xlsx", "es")])
def test_every_table_reads_back_unchanged(tmp_path, name, language):
    district = hillside(**EVERY_TABLE)
    write_district(district, tmp_path / name, language)
    again = read(tmp_path / name)
    assert again.pumping == district.pumping and again.network == district.network
    assert sum("its prices are not used" in str(note) for note in again.warnings) == 2


def test_prices_may_be_by_the_megawatt_hour_with_dates_or_in_hours_from_one():
    stamped = with_file("Hora;Precio (€/MWh)\n17/06/2026 00:00;12,5\n17/06/2026 12:00;-3").pumping.energy
    assert stamped == (EnergyRow("00:00", 0.0125, None, str(DAY)), EnergyRow("12:00", -0.003, None, str(DAY)))
    counted = with_file("hour,price\n" + "".join(f"{hour},0.{hour:02}\n" for hour in range(1, 25)))
    assert counted.pumping.energy[0] == EnergyRow("00:00", 0.01) and "hour 1 is read as" in str(counted.warnings[0])


def test_a_total_is_left_out_and_a_missing_drive_is_said():
    district = with_file("id,station,flow_lps,head_m,efficiency\nP,S,10,60,0.7\nTotal,,10,,", "pumps.csv")
    assert len(district.pumping.pumps) == 1 and "one of fixed speed" in " ".join(map(str, district.warnings))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("energy.csv", "time,price\n00:00,0.1\nnoon,0.2", 'energy.csv, row 3: time is "noon"'),
        ("energy.csv", "time,price\n00:00,0.1\n09:00,0.1\n08:00,0.2", "energy.csv, row 4: 08:00 is not after"),
        ("energy.csv", "time,price\n00:00,154", "energy.csv, row 2: price_per_kwh is 154"),
        ("energy.csv", "time,price\n", "energy.csv: the table is empty"),
        ("tariff.csv", "period,price\nP7,0.1", 'tariff.csv, row 2: period is "P7"'),
        ("pumps.csv", "id,station,drive\nP,S,turbo", 'pumps.csv, row 2: drive is "turbo"'),
        ("omie.1", "MARGINALPDBC;\n2026;06;17;1;9;x;", 'omie.1, row 2: "x" is not a price'),
    ],
)
def test_a_fault_is_named_with_its_file_and_row(name, text, words):
    with pytest.raises(InputError, match=words):
        with_file(text, name)


def test_omies_list_has_spain_last_and_is_found_in_a_folder(tmp_path):
    write_district(hillside(energy=(), goal="priority"), tmp_path)
    rows = "".join(f"2026;06;17;{hour};99.00;{hour - 5}.50;\n" for hour in range(1, 25))
    (tmp_path / "marginalpdbc_20260617.1").write_text(f"MARGINALPDBC;\n{rows}*\n")
    market = read(tmp_path).pumping.market
    assert (len(market), market[0]) == (24, MarketPrice(str(DAY), 1, -0.0045))


@pytest.mark.parametrize(
    ("name", "day", "count"),
    [
        ("INT_PBC_EV_H_1_01_10_2025_01_10_2025.TXT", "2025-10-01", 96),
        ("PrecioMD_OMIE_20200329.txt", "2020-03-29", 23),
        ("PrecioMD_OMIE_20201022.txt", "2020-10-22", 24),
        ("PrecioMD_OMIE_20223010.txt", "2022-10-30", 25),
    ],
)
def test_omies_own_files_are_read(shared, name, day, count):
    data = (shared / "prices" / name).read_bytes()
    prices = read_omie(Upload(name, data))
    first = next(line for line in data.decode("latin-1").splitlines() if line.startswith("Precio marginal")).split(";")[
        1
    ]
    assert (len(prices), prices[0].date) == (count, day)
    assert prices[0].price_per_kwh == pytest.approx(float(first.replace(",", ".")) / 1000)


def test_the_operators_sheet_reads_back_as_the_same_setpoints():
    district = hillside(reservoirs=EVERY_TABLE["reservoirs"])
    verdict = judge(district, at_hours(district, A=0, B=1, C=20))
    data = csv_bytes(station_rows(verdict, district.horizon))
    assert read_setpoints(Upload("stations.csv", data), district) == verdict.setpoints
    with pytest.raises(InputError, match="row 2: from and until must be times of this day"):
        read_setpoints(Upload("stations.csv", data), replace(district, day=DAY.replace(day=20)))
