import mimetypes
from contextlib import closing

from irrigation.config import ServerConfig
from irrigation.server.application import create_server


def test_scripts_and_styles_keep_their_types_whatever_the_system_says(tmp_path):
    for suffix in (".js", ".css"):
        mimetypes.add_type("text/plain", suffix)
    server = create_server(ServerConfig(data_dir=tmp_path))
    with closing(server.extensions["irrigation"]):
        answers = [server.test_client().get(f"/static/server{suffix}", buffered=True) for suffix in (".js", ".css")]
    assert [answer.mimetype for answer in answers] == ["text/javascript", "text/css"]
    assert mimetypes.types_map[".js"] == "text/javascript"  # where Dash looks for its own scripts
