import io
import struct
import subprocess
import sys
import zipfile

import pytest

from irrigation.district import InputError, Turn
from irrigation.files import Upload, limits, read
from irrigation.files.tables.output import zip_bytes
from irrigation.rules import judge
from tests.files.tables.samples import (
    NODES,
    ods,
    problems_with,
    read_with,
    uploads,
    xlsx,
)


def refused(source, cause):
    with pytest.raises(InputError, match=cause):
        read(source)


@pytest.fixture(scope="module")
def bomb():
    """201 MB of zeros in a few hundred kilobytes."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("nodes.csv", "w") as file,
    ):
        for _ in range(limits.MAX_UNPACKED_BYTES // limits.MB + 1):
            file.write(bytes(limits.MB))
    return packed.getvalue()


def test_a_large_file_is_refused(tmp_path):
    with (tmp_path / "nodes.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    refused(tmp_path, "larger than the limit of 50 MB")
    refused(Upload("nodes.csv", bytes(limits.MAX_FILE_BYTES + 1)), "larger than the limit of 50 MB")


def test_a_zip_bomb_is_refused_alone_nested_or_as_a_workbook(bomb):
    refused(Upload("a.zip", bomb), "unpacks to more than the limit of 200 MB")
    refused(Upload("a.xlsx", bomb), "unpacks to more")
    refused(Upload("a.zip", zip_bytes({"inner.xlsx": bomb})), "unpacks to more")


def test_a_zip_that_understates_its_size_is_refused(bomb):
    at = bomb.rindex(b"PK\1\2") + 24
    refused(Upload("a.zip", bomb[:at] + struct.pack("<I", 100) + bomb[at + 4 :]), "damaged")


def test_too_many_files_are_refused():
    refused(Upload("a.zip", zip_bytes({f"{n}.csv": b"a" for n in range(201)})), "limit of 200 files")


def test_a_cell_in_the_far_corner_of_a_sheet_is_refused():
    refused(xlsx({"nodes": NODES}, lambda workbook: workbook["nodes"].cell(1_048_576, 16_384, 1)), "far below")


def test_a_cell_repeated_without_end_is_refused():
    with zipfile.ZipFile(io.BytesIO(ods({"nodes": NODES}).data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["content.xml"] = parts["content.xml"].replace(
        b'="1024"', b'="1024" office:value-type="float" office:value="1"'
    )
    refused(Upload("a.ods", zip_bytes(parts)), "far below")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"id,parent,cota\n" + b"a,b,1\n" * 200_001, "limit of 200,000 nodes"),
        (b"id\n" * 250_002, "limit of 250,000 rows"),
        (b"id," * 1001, "1,000 columns"),
    ],
    ids=["nodes", "rows", "columns"],
)
def test_a_table_past_its_limits_is_refused(data, cause):
    refused(Upload("nodes.csv", data), cause)


def test_too_many_periods_are_refused():
    requests = [["hydrant", "duration", *(f"priority_{n}" for n in range(1, 98))], ["12", *[1] * 98]]
    assert problems_with(requests=requests) == ["requests.csv, row 1: a day has at most 96 periods."]


@pytest.mark.parametrize("as_pipes", [False, True])
def test_a_chain_of_50_000_nodes_is_read_checked_and_judged(as_pipes):
    chain = [[n, n - 1, "junction", 0, 1, 500, "", ""] for n in range(49_998, 0, -1)]
    rows = [[49_999, 49_998, "hydrant", 0, 1, 500, "", 1], *chain, [0, "", "sector_head", 0, "", "", 40, ""]]
    nodes = [NODES[0][:-1], *rows]
    tables = {"nodes": nodes}
    if as_pipes:
        pipes = [["from", "to", "length_m", "diameter_mm"], *([*row[:2], 1, 500] for row in rows[:-1])]
        tables = {"nodes": [[row[0], *row[2:4], *row[6:]] for row in nodes], "pipes": pipes}
    district = read_with(requests=None, **tables)
    assert len(district.network.nodes) == 50_000
    assert 39.9 < judge(district, {"49999": Turn(1, 1)}).min_pressure_m < 40


def test_reading_text_tables_loads_no_heavy_library(tmp_path):
    for name, data in uploads():
        (tmp_path / name).write_bytes(data)
    script = (
        "import sys, irrigation.cli, irrigation.files; irrigation.cli.build_parser();"
        "irrigation.files.read(sys.argv[1]);"
        "print(*{'pandas', 'dash', 'pyomo', 'numba', 'reportlab', 'sqlalchemy', 'pydantic'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True)
    assert done.stdout.split() == []
