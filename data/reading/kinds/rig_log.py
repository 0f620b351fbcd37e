"""What a rig log's lengths say of each other: its depth, its levels, and its length below the pile top."""

from data.reading.layout.incidental import displaced_to
from data.reading.tables import ParsedColumns


def finish_log(table: ParsedColumns) -> None:
    """Fill a blank depth from the levels, or else from the length below the pile top.

    A depth that equals that length is known to start at the pile top, so that no platform comes off it. Where a sheet
    gives both and they merely agree, the length therefore adds nothing and is not kept.
    """
    records, plan = table.records, table.raw.plan
    depth = plan.columns.get(plan.fields.get("depth_m", -1))
    if depth and [column.name for column in displaced_to(plan.kind, depth)] == ["effective_length_m"]:
        records["effective_length_m"] = records["effective_length_m"].fillna(records["depth_m"])
    elif "effective_length_m" in plan.fields and not table.raw.is_standard("effective_length_m"):
        records["effective_length_m"] = records["effective_length_m"].mask(
            records["effective_length_m"] == records["depth_m"]
        )
    if {"top_level_m", "effective_length_m"} & plan.fields.keys():
        between = records["top_level_m"].sub(records["tip_level_m"]).round(6)
        records["depth_m"] = records["depth_m"].fillna(between).fillna(records["effective_length_m"])
