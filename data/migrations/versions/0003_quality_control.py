"""Traces, load curves, materials, sleeves and tubes; sampling plans, confirmations and quality problems."""

import sqlalchemy as sa
from alembic import op

from data.migrations.shapes import part_of_change, records

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("piles", sa.Column("important", sa.Boolean))
    op.add_column("rig_log", sa.Column("filling_coefficient", sa.Double))
    op.add_column("rig_log", sa.Column("setting_out_mm", sa.Double))
    op.add_column("dpt", sa.Column("probe", sa.Text))
    records(
        "rig_trace",
        "pile",
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("time", sa.DateTime, nullable=False),
        sa.Column("depth_m", sa.Double),
        sa.Column("current_a", sa.Double),
    )
    records(
        "load_curves",
        "pile",
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("test", sa.Integer, nullable=False),
        sa.Column("party", sa.Text),
        sa.Column("step", sa.Integer, nullable=False),
        sa.Column("plate_m", sa.Double),
        sa.Column("plate_shape", sa.Text),
        sa.Column("load_kn", sa.Double),
        sa.Column("load_kpa", sa.Double),
        sa.Column("settlement_mm", sa.Double),
    )
    records(
        "materials",
        "batch",
        sa.Column("batch", sa.Text, nullable=False),
        sa.Column("test", sa.Integer, nullable=False),
        sa.Column("material", sa.Text),
        sa.Column("delivered", sa.Date),
        sa.Column("supplier", sa.Text),
        sa.Column("specification", sa.Text),
        sa.Column("made", sa.Date),
        sa.Column("volume_m3", sa.Double),
        sa.Column("area_m2", sa.Double),
        sa.Column("certificate", sa.Text),
        sa.Column("report", sa.Text),
        sa.Column("tested", sa.Date),
        sa.Column("party", sa.Text),
        sa.Column("strength_along_kn_m", sa.Double),
        sa.Column("strength_across_kn_m", sa.Double),
        sa.Column("elongation_along_pct", sa.Double),
        sa.Column("elongation_across_pct", sa.Double),
        sa.Column("max_size_mm", sa.Double),
        sa.Column("mud_pct", sa.Double),
        sa.Column("relative_density", sa.Double),
        sa.Column("mass_g_m2", sa.Double),
        sa.Column("thickness_mm", sa.Double),
        sa.Column("tear_n", sa.Double),
        sa.Column("burst_n", sa.Double),
        sa.Column("opening_mm", sa.Double),
        sa.Column("permeability_cm_s", sa.Double),
        sa.Column("as_designed", sa.Boolean),
    )
    records(
        "sleeves",
        "batch",
        sa.Column("batch", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("test", sa.Integer, nullable=False),
        sa.Column("material", sa.Text),
        sa.Column("overlap_mm", sa.Double),
        sa.Column("seam", sa.Text),
        sa.Column("tie_spacing_mm", sa.Double),
        sa.Column("outer_diameter_mm", sa.Double),
        sa.Column("tube_bore_mm", sa.Double),
        sa.Column("length_m", sa.Double),
        sa.Column("seam_ok", sa.Boolean),
        sa.Column("surface_ok", sa.Boolean),
    )
    records(
        "tubes",
        "rig",
        sa.Column("rig", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("test", sa.Integer, nullable=False),
        sa.Column("outer_diameter_mm", sa.Double),
        sa.Column("wall_mm", sa.Double),
        sa.Column("bore_mm", sa.Double),
        sa.Column("length_m", sa.Double),
        sa.Column("shoe_flaps", sa.Integer),
        sa.Column("shoe_length_mm", sa.Double),
        sa.Column("slot_bottom_m", sa.Double),
        sa.Column("slot_width_mm", sa.Double),
        sa.Column("slot_height_m", sa.Double),
        sa.Column("gate_gap_mm", sa.Double),
        sa.Column("gate_angle_deg", sa.Double),
        sa.Column("welds_ok", sa.Boolean),
        sa.Column("test_run_ok", sa.Boolean),
        sa.Column("shoe_ok", sa.Boolean),
        sa.Column("gate_ok", sa.Boolean),
    )
    part_of_change(
        "picks",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("item", sa.Text, nullable=False),
        sa.Column("pile", sa.Text, nullable=False),
        sa.Column("why", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        many=True,
    )
    part_of_change(
        "confirmations",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("standard", sa.Text, nullable=False),
        sa.Column("clause", sa.Text, nullable=False),
        sa.Column("person", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("note", sa.Text),
        many=True,
    )
    part_of_change(
        "defect_subjects",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("rule", sa.Text, nullable=False),
        many=True,
    )
    part_of_change(
        "defect_steps",
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("step", sa.Text, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("person", sa.Text, nullable=False),
        sa.Column("text", sa.Text, nullable=False),
        sa.Column("measure", sa.Text),
        many=True,
    )
