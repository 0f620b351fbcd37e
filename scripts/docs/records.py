"""The reference page of the record kinds and their columns."""

from data.export.templates import guidance
from schemas.records.columns import Column
from schemas.records.kinds import KINDS
from scripts.docs.markdown import both, table


def _spare(column: Column) -> list[str]:
    """A few of a column's spare headings, of which there may be hundreds, from all along their list."""
    names = [name for name in dict.fromkeys(column.spare.split("|")) if name and name not in column.headings.split("|")]
    step = max(len(names) // 8, 1) | 1
    return [f"*{name}*" for name in names[::step]] + ["and their like"] * (step > 1)


def records() -> list[str]:
    parts = [
        "# Record reference",
        "The columns of each record kind. **Bold** columns identify a record within its site. The ranges are what is "
        "physically possible: a value outside them refuses the file. A heading may be the column's name, its label, or "
        "any of the other headings; those in *italics* are used only when no clearer one is present. "
        "[Importing files](../explanations/importing.md) covers units, layouts and limits.",
    ]
    for kind in KINDS.values():
        rows = [
            (
                f"**`{c.name}`**" if c.name in kind.key else f"`{c.name}`" + " (not stored)" * (c in kind.helpers),
                both(c.heading),
                guidance(kind, c).en,
                ", ".join(
                    [
                        *filter(None, c.headings.split("|")),
                        *(f"*{name}*" for name in c.loose.split("|") if name),
                        *_spare(c),
                    ]
                ),
            )
            for c in kind.columns + kind.helpers
        ]
        parts += [
            f"## `{kind.name}`: {kind.label.en} ({kind.label.zh})",
            kind.about.en,
            table(("Column", "Label", "Values", "Other headings"), rows),
        ]
    return parts
