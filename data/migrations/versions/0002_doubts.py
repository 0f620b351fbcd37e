"""Remarks and levels in the log, layer thicknesses, cleared values, rows kept through an undo, and what each decision covers."""

import sqlalchemy as sa
from alembic import op

from data.migrations.shapes import part_of_change, records

revision, down_revision = "0002", "0001"

_KINDS = (
    "piles rig_log lifts rig_trace inspections dpt load_tests load_curves cushion materials sleeves tubes "
    "points readings fill point_events"
)


def upgrade() -> None:
    for table in _KINDS.split():
        op.add_column(table, sa.Column("cleared", sa.Text))
        op.add_column(table, sa.Column("held_by", sa.Integer))
    for name in ("position_mm", "top_level_m", "tip_level_m", "design_length_m", "effective_length_m"):
        op.add_column("rig_log", sa.Column(name, sa.Double))
    op.add_column("rig_log", sa.Column("remark", sa.Text))
    op.add_column("fill", sa.Column("thickness_m", sa.Double))
    op.add_column("fill", sa.Column("event", sa.Text))
    op.add_column("remedies", sa.Column("covers", sa.Text))
    part_of_change(
        "dossier_pieces", sa.Column("sha256", sa.Text, sa.ForeignKey("files.sha256"), nullable=False), many=True
    )
    part_of_change(
        "answers",
        *(sa.Column(name, sa.Text, nullable=False) for name in ("site", "subject", "rule")),
        sa.Column("date", sa.Date, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("person", "reason", "covers")),
        many=True,
    )
    records(
        "rig_buckets",
        "rig",
        sa.Column("rig", sa.Text, nullable=False),
        sa.Column("since", sa.Date),
        sa.Column("bucket_m3", sa.Double),
        sa.Column("cart_m3", sa.Double),
        sa.Column("cleared", sa.Text),
        sa.Column("held_by", sa.Integer),
    )
    op.add_column("lifts", sa.Column("buckets", sa.Double))
    op.add_column("lifts", sa.Column("bucket_m3", sa.Double))
    op.add_column("lifts", sa.Column("vessel", sa.Text))
    op.add_column("piles", sa.Column("ground_level_m", sa.Double))
    op.add_column("piles", sa.Column("design_top_level_m", sa.Double))
    op.add_column("rig_log", sa.Column("buckets", sa.Double))
    op.add_column("rig_log", sa.Column("bucket_m3", sa.Double))
    op.add_column("rig_log", sa.Column("vessel", sa.Text))
    op.add_column("rig_log", sa.Column("sink_start", sa.DateTime))
    op.add_column("rig_log", sa.Column("sink_end", sa.DateTime))
    op.add_column("rig_log", sa.Column("extract_start", sa.DateTime))
    op.add_column("rig_log", sa.Column("extract_end", sa.DateTime))
    op.add_column("rig_log", sa.Column("sink_time_min", sa.Double))
    op.add_column("rig_log", sa.Column("extract_time_min", sa.Double))
    op.add_column("rig_log", sa.Column("ground_level_m", sa.Double))
    op.add_column("rig_log", sa.Column("design_top_level_m", sa.Double))
    op.add_column("lifts", sa.Column("written", sa.Text))
    op.add_column("materials", sa.Column("written", sa.Text))
    op.add_column("rig_log", sa.Column("written", sa.Text))
    op.add_column("sleeves", sa.Column("written", sa.Text))
    op.add_column("tubes", sa.Column("written", sa.Text))
    op.add_column("points", sa.Column("sensor_depths", sa.Text))
    op.add_column("readings", sa.Column("tilt_deg", sa.Double))
    op.add_column("readings", sa.Column("tilt_permille", sa.Double))
    op.add_column("readings", sa.Column("fill_height_m", sa.Double))
    op.add_column("dpt", sa.Column("written", sa.Text))
    op.add_column("piles", sa.Column("lot", sa.Text))
    op.add_column("piles", sa.Column("spacing_m", sa.Double))
    op.add_column("piles", sa.Column("sleeve_length_m", sa.Double))
    part_of_change(
        "lot_steps",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("lot", sa.Text, nullable=False),
        sa.Column("step", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("person", sa.Text, nullable=False),
        sa.Column("text", sa.Text),
    )
    records(
        "centreline",
        "chainage",
        sa.Column("chainage", sa.Text, nullable=False),
        sa.Column("north_m", sa.Double),
        sa.Column("east_m", sa.Double),
        sa.Column("bearing_deg", sa.Double),
        sa.Column("cleared", sa.Text),
        sa.Column("held_by", sa.Integer),
    )
    op.add_column("materials", sa.Column("mass_t", sa.Double))
    op.add_column("materials", sa.Column("bulk_density_t_m3", sa.Double))
    op.add_column("materials", sa.Column("rolls", sa.Double))
    op.add_column("materials", sa.Column("roll_area_m2", sa.Double))
    op.add_column("materials", sa.Column("pieces", sa.Double))
    op.add_column("inspections", sa.Column("spacing_m", sa.Double))
    op.add_column("inspections", sa.Column("spacing_across_m", sa.Double))
    op.add_column("inspections", sa.Column("spacing_deviation_mm", sa.Double))
    part_of_change(
        "stage_decisions",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("work", sa.Text, nullable=False),
        sa.Column("party", sa.Text, nullable=False),
        sa.Column("agrees", sa.Boolean, nullable=False),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.Column("person", sa.Text, nullable=False),
        sa.Column("opinion", sa.Text, nullable=False),
        sa.Column("section", sa.Text),
        sa.Column("from_chainage", sa.Text),
        sa.Column("to_chainage", sa.Text),
        sa.Column("outcome", sa.Text, nullable=False),
        sa.Column("unmet", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
    )
