"""Walls as VESBO's PE100 catalogue lists them, and as pandapipes' library has them for PVC."""

import pytest

from irrigation.hydraulics.pipe_sizes import wall_by_class_mm, wall_by_ratio_mm

SIZES_MM = (63, 75, 90, 110, 125, 140, 160, 180, 200, 225, 250)


@pytest.mark.parametrize(
    ("class_bar", "sdr", "walls_mm"),
    [
        (10, 17, [3.8, 4.5, 5.4, 6.6, 7.4, 8.3, 9.5, 10.7, 11.9, 13.4, 14.8]),
        (12.5, 13.6, [4.7, 5.6, 6.7, 8.1, 9.2, 10.3, 11.8, 13.3, 14.7, 16.6, 18.4]),
        (16, 11, [5.8, 6.8, 8.2, 10.0, 11.4, 12.7, 14.6, 16.4, 18.2, 20.5, 22.7]),
        (20, 9, [7.1, 8.4, 10.1, 12.3, 14.0, 15.7, 17.9, 20.1, 22.4, 25.2, 27.9]),
        (25, 7.4, [8.6, 10.3, 12.3, 15.1, 17.1, 19.2, 21.9, 24.6, 27.4, 30.8, 34.2]),
    ],
)
def test_pe100_walls(class_bar, sdr, walls_mm):
    assert [wall_by_class_mm(size, "PE100", class_bar) for size in SIZES_MM] == walls_mm
    assert [wall_by_ratio_mm(size, sdr) for size in SIZES_MM] == walls_mm


def test_pvc_takes_the_thicker_of_its_two_walls():
    walls_mm = {63: 3.0, 90: 4.3, 110: 5.3, 140: 6.7, 160: 7.7, 225: 10.8, 280: 13.4, 400: 19.1, 630: 30.0}
    assert {size: wall_by_class_mm(size, "PVC", 10) for size in walls_mm} == walls_mm
    assert wall_by_ratio_mm(110, 26) == 4.2


def test_a_class_that_is_not_made_has_no_wall():
    assert wall_by_class_mm(110, "PE40", 40) is None
