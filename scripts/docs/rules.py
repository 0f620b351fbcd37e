"""The reference pages of the rules, the clauses, the second standard and the roles."""

from collections.abc import Iterable

from design.checks import RULES as DESIGN_RULES
from design.wrapped import RULES as WRAPPED_DESIGN_RULES
from monitoring.rules import RULES as MONITORING_RULES
from qc.rules.clauses import BY_VERDICT, CLAUSES, NOT_APPLICABLE
from qc.standards.registry import OTHER, STANDARDS, Standard
from schemas.results.findings import Rule
from schemas.settings.site_tables import Sampling
from scripts.docs.markdown import both, table

RESC = STANDARDS["resc"]


def _rule_table(rules: Iterable[Rule], standard: Standard) -> str:
    rows = ((f"`{r.id}`", both(r.title), standard.clause(r.id, r.clause), both(r.about)) for r in rules)
    return table(("Id", "Name", "Clause", "Raised"), rows)


def _item_table(standard: Standard) -> list[str]:
    def sample(name: str, minimum: int) -> str:
        share = Sampling.model_fields.get(f"{name}_pct")
        return (
            f"{f'{share.default}% of the piles' if share else 'One for each 100 m'}, at least {minimum}"
            if minimum
            else "None required"
        )

    rows = (
        (f"`{i.id}`", both(i.title), "key" if i.key else "general", both(i.requirement), sample(i.id, i.minimum))
        for i in standard.items.values()
    )
    waits = ", ".join(f"{days} days in {soil}" for soil, days in standard.waiting_days.items())
    return [
        table(("Id", "Name", "Class", "Passes when", "Sample"), rows),
        f"{standard.passing} Key items are tested after a waiting time: {waits}.",
    ]


def rules() -> list[str]:
    return [
        "# Rule reference",
        "What each finding and acceptance item means. The ids are those of `check --json`, `remedy --rule` and `answer --rule`. "
        "These are Pilebook's readings of the standard; [How verdicts are reached](../explanations/verdicts.md) explains them. "
        "[Wrapped columns](wrapped.md) have rules of their own.",
        "## Findings",
        _rule_table((RESC.rules | MONITORING_RULES | DESIGN_RULES).values(), RESC),
        "## Acceptance items (table 5.4.3)",
        *_item_table(RESC),
    ]


def wrapped() -> list[str]:
    standard = STANDARDS["wrapped"]
    return [
        "# Wrapped stone columns",
        '`standard = "wrapped"` judges a site by the code for stone columns in geotextile sacks (裹体碎石桩), and clauses here are that code\'s. '
        "The sack goes in the sleeve's columns, and the design in `[sites.wrapped]`. A log needs its start, depth and fill. "
        "The rules on doubtful records, batches and problems, the monitoring and the ten-item handover list are as for any site.",
        "Where the code is silent or unclear, this is Pilebook's reading:",
        "- There is no density item, since a probe would tear the sack.\n"
        "- The text of 4.0.10's formula is garbled. The capacity is inferred to be [1 + m (n − 1)] fsk, times k on saline ground only: "
        "the lower of two readings. [Settlement and stability](../explanations/wrapped-design.md) have a page of their own.\n"
        "- The cushion's count is borrowed from table 5.4.3. Load tests stand on the cushion, so the piles' gate does not wait for them.\n"
        "- The trial needs three piles with a passed load test, as the commentary on 4.0.1 asks.",
        "## Findings",
        _rule_table((*standard.limit_rules, *standard.row_rules, *WRAPPED_DESIGN_RULES.values()), standard),
        "## Acceptance items",
        *_item_table(standard),
        "## Confirmed by a person",
        table(("Clause", "Statement"), ((clause, both(text)) for clause, text in standard.statements.items())),
    ]


def coverage(clause: str) -> tuple[str, str, str]:
    """What checks a clause, what a person confirms of it, and why it does not apply."""
    cited = (r for r in (RESC.rules | MONITORING_RULES | DESIGN_RULES).values() if r is not OTHER)
    checks = [f"`{r.id}`" for r in cited if any(clause in (each, each.split("(")[0]) for each in r.clause.split(", "))]
    checks += [BY_VERDICT[clause]] if clause in BY_VERDICT else []
    confirmed, reason = RESC.statements.get(clause), NOT_APPLICABLE.get(clause)
    return ", ".join(checks), both(confirmed) if confirmed else "", both(reason) if reason else ""


def clauses() -> list[str]:
    return [
        "# Clause by clause",
        "Every clause of chapters 3 to 5: the [rules](rules.md) that check it, what a person confirms on the Handover page or with "
        "`pilebook confirm`, or why it asks nothing of a site. A handover is not ready until each confirmation is made.",
        table(
            ("Clause", "Checked by", "Confirmed by a person", "Not applicable"),
            ((clause, *coverage(clause)) for clause in CLAUSES),
        ),
    ]


def roles() -> list[str]:
    from pilebook.auth.roles import ACTIONS

    rows = [
        (f"`{name}`", f"{action.label.en}<br>{action.label.zh}", f"{action.who.en}<br>{action.who.zh}")
        for name, action in ACTIONS.items()
    ]
    return [
        "# Roles",
        "Who may do what in a [project with accounts](../guides/team.md). Everyone who is logged in may read and download. `Project.may` takes the ids.",
        table(("Id", "Action", "For"), rows),
    ]
