"""Which probe a sheet of blow counts was made with. Left blank it would count as the heavy one."""

from data.reading.layout.field_test_setup import probes_named
from data.reading.tables import ParsedColumns
from schemas.wording.text import Text, listing

_WHICH = Text(
    "The title and the headings name more than one probe: {probes}. Add a column for the probe type, or say which it "
    "was (--map probe==heavy, light, super_heavy and so on).",
    "表题和表头提到了不止一种触探类型：{probes}。请增加“触探类型”列，或指定类型（--map probe==重型、轻型、超重型等）。",
)
_TAKEN = Text(
    "The probe was stored as “{probe}”, as the title or the headings say.", "根据表题或表头，触探类型已记为“{probe}”。"
)


def _chosen(headed: set[str], titled: set[str], hammer: set[str]) -> set[str]:
    if headed == {"light"} and any(name.startswith("dp") for name in titled):
        headed = set()
    # A form printed for every probe names them all in its title; the heading or the hammer then picks one.
    said = [names for names in (headed, titled, hammer - {"other_probe"}) if names]
    if hammer == {"other_probe"} and all(names <= {"heavy"} for names in said):
        said.append(hammer)
    if any(name.startswith("dp") for name in titled):
        said = [names for names in (headed, titled) if names]
    return (set.intersection(*said) or set.union(*said)) if said else set()


def finish_probes(table: ParsedColumns) -> None:
    raw, column = table.raw, table.raw.plan.kind["probe"]
    counts = raw.headings.get(raw.plan.fields.get("blows", -1), "")
    # 修正击数N120 beside a plain 锤击数 names the probe just as well.
    headed = probes_named(counts) or probes_named(" ".join(raw.headings.values()))
    blank = table.records["probe"].isna()
    piles = {name.lower() for name in table.records["pile"].dropna().unique()}
    titles: dict[tuple[str, str], list[int]] = {}
    for index in blank.index[blank]:
        said = {name: entry.text for name, entry in raw.contexts[index].items()}
        # A bare N10 over the table, or as the sheet's name, is the probe unless a pile is called so.
        bare = "" if said.get("pile_or_probe") in piles else "".join(probes_named(said.get("pile_or_probe", "")))
        titles.setdefault((said.get("titled_probe", bare), said.get("hammer", "")), []).append(index)
    for (title, mass), rows in titles.items():
        probes = sorted(_chosen(headed, set(title.split("|")) - {""}, {mass} - {""}))
        labels = listing(column.choices[name][0] for name in probes)
        if len(probes) > 1:
            table.faults.setdefault((rows[0], "probe"), _WHICH.format(probes=labels))
        elif probes and probes != ["heavy"]:
            table.records["probe"] = table.records["probe"].mask(blank.index.isin(rows), probes[0])
            table.notes.append(_TAKEN.format(probe=labels))
