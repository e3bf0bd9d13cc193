"""Counters that never go back, each publication's version of its day, and dated changes to standing requests.

No document is rewritten: those of version 1 open as they are.
"""

from alembic import op
from sqlalchemy import Column, Date, ForeignKey, Integer, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table("counters", Column("name", Text, primary_key=True), Column("last", Integer, nullable=False))
    # Each revocation freed at most one id above the highest that is left.
    for table, action in (("api_tokens", "token.revoke"), ("grower_links", "link.revoke")):
        op.execute(
            f"INSERT INTO counters (name, last) SELECT '{table}', "
            f"(SELECT coalesce(max(id), 0) FROM {table}) + count(*) FROM audit WHERE action = '{action}' "
            "HAVING count(*) > 0"
        )
    op.add_column("publications", Column("version", Integer, nullable=False, server_default="1"))
    op.execute(
        "UPDATE publications SET version = (SELECT count(*) FROM publications AS earlier WHERE "
        "earlier.district_id = publications.district_id AND earlier.day = publications.day "
        "AND earlier.id <= publications.id)"
    )
    op.add_column("scenarios", Column("follows", Integer))
    op.execute(
        "UPDATE scenarios SET follows = (SELECT max(id) FROM publications WHERE district_id = scenarios.district_id "
        "AND day = scenarios.day AND (scenario_id = scenarios.id OR published_at <= scenarios.updated_at))"
    )
    op.add_column("audit", Column("publication_id", Integer))
    op.create_table(
        "request_changes",
        Column("id", Integer, primary_key=True),
        Column("district_id", Integer, ForeignKey("districts.id"), nullable=False),
        Column("request_id", Text, nullable=False),
        Column("first_day", Date, nullable=False),
        Column("last_day", Date),
        Column("request", Text),
    )
