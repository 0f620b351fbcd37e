"""Commands that describe a project: init, configure, settings, changes and schedule."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pilebook.cli.shell import DryRun, Json, LotId, Out, Shell, SiteId, help_text, print_json, shell_of
from schemas.clock import ASK_TIME_ZONE, SET_TIME_ZONE
from schemas.wording.text import Text, listing

if TYPE_CHECKING:
    from schemas.settings.project import Settings

TomlFile = Annotated[Path, typer.Argument(metavar="FILE.toml", help=help_text("The settings file.", "设置文件。"))]


def _note_missing_settings(shell: Shell, settings: "Settings") -> None:
    if silent := [site.id for site in settings.sites if not site.states_tolerances]:
        text = Text(
            "Site {ids}: enter the design's tolerances (length_mm and diameter_mm under [sites.tolerance]) and the loose top that "
            "probes leave out (ignore_top_m under [sites.density]), or 0 where the design gives none. Without them one pile "
            "2 mm too thin, or loose in its top 100 mm, rejects the site.",
            "工点 {ids}：请填写设计规定的桩长、桩径允许偏差和触探不计入的桩顶松散段，设计未规定的填 0。"
            "否则一根桩的桩径小 2 mm，或桩顶 100 mm 松散，整个工点即判为不合格。"
            "（文件中写作 [sites.tolerance] 下的 length_mm、diameter_mm 和 [sites.density] 下的 ignore_top_m）",
        )
        shell.note(text.format(ids=listing(silent)))
    if silent := [site.id for site in settings.sites if site.depth_datum is None]:
        text = Text(
            "Site {ids}: depths are taken from the design pile top. If crews measure from the working platform, set "
            'depth_datum = "platform" and platform_height_m, or a short pile will pass. depth_datum = "pile_top" confirms it.',
            "工点 {ids}：深度按自设计桩顶起算处理。若现场自工作面起算，请填写深度起算面和工作面高度，否则短桩会被判为合格"
            '（文件中写作 depth_datum = "platform" 和 platform_height_m）。确为桩顶起算时也请注明（文件中写作 depth_datum = "pile_top"）。',
        )
        shell.note(text.format(ids=listing(silent)))
    if settings.clock.in_doubt:
        shell.note(ASK_TIME_ZONE + SET_TIME_ZONE)


def init(context: typer.Context, file: TomlFile, as_json: Json = False) -> None:
    from pilebook.project import Project

    shell = shell_of(context)
    project = Project.create(shell.folder or ".", file, actor=shell.actor)
    created = project.settings
    _note_missing_settings(shell, created)
    text = Text("Created “{name}” in {path}.", "已在 {path} 创建“{name}”。").format(
        name=created.name, path=project.location
    )
    shell.answer(as_json, {"name": created.name, "sites": [site.id for site in created.sites]}, text)


def configure(
    context: typer.Context,
    file: TomlFile,
    reason: Annotated[
        str | None, typer.Option(help=help_text("Why, for the history.", "修改原因，记入修改历史。"))
    ] = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.changes import USE_A_CHANGE, effect_lines

    shell = shell_of(context)
    project = shell.project()
    effects = project.settings_effects(file)
    removed = project.preview_settings(file) if any(effect.cleared for effect in effects) else []
    warnings = project.schedule_warnings(file)
    change = project.configure(file, reason=reason)
    for line in (*removed[:20], *warnings):
        shell.note(line)
    for effect in (each for each in effects if each.rejudged or each.to_build or each.failing or each.doubted):
        shell.note(sum(effect_lines(effect), Text("Site {id}:", "工点 {id}：").format(id=effect.site)))
    if any(effect.corrects_design and effect.failing for effect in effects):
        shell.note(USE_A_CHANGE)
    _note_missing_settings(shell, project.settings)
    stored = Text("Settings stored as change {n}.", "设置已保存（第 {n} 次变更）。").format(n=change)
    answer: dict[str, object] = {
        "change": change,
        "effects": [effect.to_dict() for effect in effects],
        "warnings": [warning(shell.lang) for warning in warnings],
    }
    shell.answer(as_json, answer, stored if change else Text("Nothing differs.", "设置没有变化。"))


def changes(context: typer.Context, site: SiteId = None, lot: LotId = None, as_json: Json = False) -> None:
    from pilebook_reports.tables.changes import changes_table, designs_table

    shell = shell_of(context)
    project = shell.project()
    chosen, designs = project.settings.site_with_lot(site, lot), project.built_designs(site, lot=lot)
    if as_json:
        listed = [each.model_dump(mode="json", exclude_unset=True, exclude_none=True) for each in chosen.changes]
        print_json({"site": chosen.id, "changes": listed, "designs": [design.to_dict() for design in designs]})
        return
    if chosen.changes:
        shell.table(changes_table(chosen, shell.lang))
    else:
        shell.say(Text("Site {id} has no design change.", "工点 {id} 没有设计变更。").format(id=chosen.id))
    if designs:
        shell.table(designs_table(designs, shell.lang))


def settings(context: typer.Context, out: Out = None, as_json: Json = False) -> None:
    import tomli_w

    shell = shell_of(context)
    current = shell.project().settings.to_dict()
    if out:
        shell.write(out, tomli_w.dumps(current).encode(), [".toml"])
    if as_json:
        print_json(current)
    elif not out:
        shell.say(tomli_w.dumps(current))


def schedule(
    context: typer.Context,
    left: Annotated[
        float, typer.Option(help=help_text("Metres treated left of the centreline.", "中线左侧处理宽度（m）。"))
    ],
    right: Annotated[
        float, typer.Option(help=help_text("Metres treated right of the centreline.", "中线右侧处理宽度（m）。"))
    ],
    site: SiteId = None,
    origin: Annotated[
        tuple[float, float, float] | None,
        typer.Option(
            metavar="NORTH EAST BEARING",
            help=help_text(
                "A straight centreline's start, and its bearing in degrees. Without it, the site's stored centreline is followed.",
                "直线段中线起点的 X、Y 坐标和方位角（度）。不填则沿工点已上传的中线布桩。",
            ),
        ),
    ] = None,
    prefix: Annotated[str, typer.Option(help=help_text("What pile names start with.", "桩位编号的前缀。"))] = "P",
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    from pilebook.cli.import_output import show_reports

    shell = shell_of(context)
    report = shell.project().generate_schedule(
        site, left_m=left, right_m=right, origin=origin, prefix=prefix, dry_run=dry_run
    )
    if as_json:
        print_json({"files": [report.to_dict(shell.lang)]})
    else:
        show_reports(shell, [report], dry_run)
