"""The first tables."""

import sqlalchemy as sa
from alembic import op

from data.migrations.shapes import link, part_of_change, records

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "files",
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("sha256", name="pk_files"),
    )
    op.create_table(
        "changes",
        sa.Column("id", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("at_utc", sa.DateTime, nullable=False),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("undoes", sa.Integer),
        sa.Column("file_name", sa.Text),
        sa.Column("file_sha256", sa.Text),
        sa.Column("detail", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_changes"),
        sa.UniqueConstraint("undoes", name="uq_changes_undoes"),
        link("changes", "undoes", "changes.id"),
        link("changes", "file_sha256", "files.sha256"),
    )
    part_of_change(
        "settings",
        sa.Column("body", sa.Text, nullable=False),
    )
    part_of_change(
        "remedies",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("rule", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("approved_by", sa.Text, nullable=False),
        sa.Column("concession", sa.Boolean, nullable=False),
        many=True,
    )
    part_of_change(
        "attachments",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("item", sa.Integer, nullable=False),
        sa.Column("checked_by", sa.Text),
    )
    records(
        "piles",
        "pile",
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("north_m", sa.Double),
        sa.Column("east_m", sa.Double),
        sa.Column("chainage", sa.Text),
        sa.Column("offset_m", sa.Double),
        sa.Column("length_m", sa.Double),
        sa.Column("zone", sa.Text),
        sa.Column("status", sa.Text),
        sa.Column("replaces", sa.Text),
        sa.Column("change_ref", sa.Text),
    )
    records(
        "rig_log",
        "pile",
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("rig", sa.Text),
        sa.Column("operator", sa.Text),
        sa.Column("start", sa.DateTime),
        sa.Column("end", sa.DateTime),
        sa.Column("depth_m", sa.Double),
        sa.Column("fill_m3", sa.Double),
        sa.Column("current_a", sa.Double),
        sa.Column("frequency_hz", sa.Double),
        sa.Column("sink_speed_m_min", sa.Double),
        sa.Column("bottom_dwell_s", sa.Double),
        sa.Column("extract_speed_m_min", sa.Double),
        sa.Column("dwell_s", sa.Double),
        sa.Column("sleeve_length_m", sa.Double),
        sa.Column("sleeve_top_m", sa.Double),
        sa.Column("sleeve_dwell_s", sa.Double),
        sa.Column("overfill_mm", sa.Double),
        sa.Column("verticality_pct", sa.Double),
        sa.Column("north_m", sa.Double),
        sa.Column("east_m", sa.Double),
        sa.Column("sleeve_batch", sa.Text),
        sa.Column("stone_batch", sa.Text),
    )
    records(
        "lifts",
        "pile",
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("lift", sa.Integer, nullable=False),
        sa.Column("from_depth_m", sa.Double),
        sa.Column("to_depth_m", sa.Double),
        sa.Column("fill_m3", sa.Double),
        sa.Column("extract_speed_m_min", sa.Double),
        sa.Column("dwell_s", sa.Double),
        sa.Column("reinsert_m", sa.Double),
    )
    records(
        "inspections",
        "pile",
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("test", sa.Integer, nullable=False),
        sa.Column("party", sa.Text),
        sa.Column("position_mm", sa.Double),
        sa.Column("verticality_pct", sa.Double),
        sa.Column("length_m", sa.Double),
        sa.Column("diameter_mm", sa.Double),
        sa.Column("sleeve_ok", sa.Boolean),
    )
    records(
        "dpt",
        "pile",
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("test", sa.Integer, nullable=False),
        sa.Column("party", sa.Text),
        sa.Column("depth_m", sa.Double, nullable=False),
        sa.Column("blows", sa.Integer),
        sa.Column("penetration_mm", sa.Double),
        sa.Column("rod_length_m", sa.Double),
    )
    records(
        "load_tests",
        "pile",
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("test", sa.Integer, nullable=False),
        sa.Column("party", sa.Text),
        sa.Column("capacity_kn", sa.Double),
        sa.Column("capacity_kpa", sa.Double),
    )
    records(
        "cushion",
        "chainage",
        sa.Column("chainage", sa.Text, nullable=False),
        sa.Column("offset_m", sa.Double, nullable=False),
        sa.Column("layer", sa.Integer, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("test", sa.Integer, nullable=False),
        sa.Column("party", sa.Text),
        sa.Column("thickness_mm", sa.Double),
        sa.Column("overhang_mm", sa.Double),
        sa.Column("passes", sa.Integer),
        sa.Column("compaction", sa.Double),
        sa.Column("as_designed", sa.Boolean),
    )
