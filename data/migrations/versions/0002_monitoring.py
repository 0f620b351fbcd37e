"""The tables of monitoring."""

import sqlalchemy as sa

from data.migrations.shapes import part_of_change, records

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    part_of_change(
        "alarms",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("point", sa.Text, nullable=False),
        sa.Column("start", sa.DateTime, nullable=False),
        sa.Column("worst", sa.DateTime, nullable=False),
        sa.Column("level", sa.Text, nullable=False),
        sa.Column("rate", sa.Double, nullable=False),
        sa.Column("unit", sa.Text, nullable=False),
        many=True,
    )
    part_of_change(
        "hold_steps",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("step", sa.Text, nullable=False),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.Column("text", sa.Text, nullable=False),
    )
    records(
        "points",
        "point",
        sa.Column("point", sa.Text, nullable=False),
        sa.Column("type", sa.Text),
        sa.Column("chainage", sa.Text),
        sa.Column("offset_m", sa.Double),
        sa.Column("section", sa.Text),
        sa.Column("location", sa.Text),
        sa.Column("rate_limit_mm_d", sa.Double),
        sa.Column("total_limit_mm", sa.Double),
        sa.Column("rate_limit_kpa_d", sa.Double),
        sa.Column("total_limit_kpa", sa.Double),
        sa.Column("gauge_factor", sa.Double),
        sa.Column("zero_frequency_hz", sa.Double),
        sa.Column("thermal_factor", sa.Double),
        sa.Column("zero_temperature_c", sa.Double),
        sa.Column("probe_constant", sa.Double),
        sa.Column("channel", sa.Text),
        sa.Column("retired", sa.Date),
        sa.Column("retired_reason", sa.Text),
        sa.Column("replaces", sa.Text),
    )
    records(
        "readings",
        "point",
        sa.Column("point", sa.Text, nullable=False),
        sa.Column("time", sa.DateTime, nullable=False),
        sa.Column("depth_m", sa.Double),
        sa.Column("axis", sa.Text, nullable=False),
        sa.Column("value_mm", sa.Double),
        sa.Column("value_kpa", sa.Double),
        sa.Column("elevation_m", sa.Double),
        sa.Column("elevation_after_m", sa.Double),
        sa.Column("rod_length_m", sa.Double),
        sa.Column("frequency_hz", sa.Double),
        sa.Column("temperature_c", sa.Double),
        sa.Column("a0", sa.Double),
        sa.Column("a180", sa.Double),
        sa.Column("b0", sa.Double),
        sa.Column("b180", sa.Double),
        sa.Column("probe_constant", sa.Double),
    )
    records(
        "fill",
        "time",
        sa.Column("time", sa.DateTime, nullable=False),
        sa.Column("section", sa.Text),
        sa.Column("height_m", sa.Double),
    )
    records(
        "point_events",
        "point",
        sa.Column("point", sa.Text, nullable=False),
        sa.Column("time", sa.DateTime, nullable=False),
        sa.Column("event", sa.Text, nullable=False),
        sa.Column("shift", sa.Double),
        sa.Column("reason", sa.Text),
    )
