"""`python app.py` is `irrigation serve`. `gunicorn app:server` serves the same app, always with logins."""

import sys

if __name__ == "__main__":
    from irrigation.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))
else:
    from irrigation.config import ServerConfig, start_logging
    from irrigation.server.application import create_app

    start_logging()
    server = create_app(ServerConfig.from_environment(login_required=True))
