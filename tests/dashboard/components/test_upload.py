import pytest

from irrigation.dashboard.components.upload import dropped
from irrigation.district import InputError


@pytest.mark.parametrize(
    ("contents", "names"), [(["data:,YQ=="], []), (["data:,YQ=="], None), (["data:,Y"], ["a.csv"])]
)
def test_files_that_arrive_in_part_are_refused_in_words(contents, names):
    with pytest.raises(InputError, match="did not arrive whole"):
        dropped(contents, names)
