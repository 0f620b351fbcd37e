"""The Design page's tab of related methods and stand-alone calculations. Nothing here is stored."""

from functools import partial
from typing import Any

import streamlit as st
import tomli_w

from dashboards.charts import common, design
from dashboards.components import drafts, ui
from dashboards.components.context import PageContext
from dashboards.components.setting_boxes import count_box, fields
from pilebook import Upload, template
from pilebook.calculations import METHODS, Calculation
from pilebook.examples import EXAMPLES
from pilebook.page_access import read_toml
from schemas.settings.base import SettingsTable
from schemas.settings.labels import inner_tables, label_of
from schemas.settings.parsing import FromFile

_COLOURS = {"pass": ui.GREEN, "fail": ui.RED, "advisory": ui.AMBER, "not_checked": ui.BLUE}


def _input_boxes(
    page: PageContext, model: type[SettingsTable], initial: dict[str, Any], key: str, depth: int = 0
) -> dict[str, Any]:
    """Draws the boxes for a table of inputs and the tables inside it, and returns what they now say."""
    inner = list(inner_tables(model))
    single = [name for name in model.model_fields if name != "method" and name not in [each[0] for each in inner]]
    values = fields(page, model, single, initial=initial, key=key, across=4 if depth else 3)
    for name, table, many in (each for each in inner if each[0] != "cores"):
        field, inner_initial = model.model_fields[name], initial.get(name)
        title = label.text(page.lang) if (label := label_of(field)) else name
        optional = not many and not field.is_required() and field.default is None
        with st.expander(title, expanded=name == "section"):
            if many:
                count = count_box(
                    page.tr("How many", "数量"),
                    len(inner_initial or ()),
                    f"{key}-{name}-count",
                    int(field.is_required()),
                    50,
                )
                values[name] = []
                for number in range(count):
                    with st.container(border=True):
                        entry = inner_initial[number] if inner_initial and number < len(inner_initial) else {}
                        values[name].append(
                            _input_boxes(page, table, entry, key=f"{key}-{name}-{number}", depth=depth + 1)
                        )
            elif not optional or drafts.box(
                partial(st.toggle, page.tr("Include it", "计入")), inner_initial is not None, f"{key}-{name}-used"
            ):
                values[name] = _input_boxes(page, table, inner_initial or {}, key=f"{key}-{name}", depth=depth + 1)
    return values


def _result(page: PageContext, calculation: Calculation) -> None:
    presentation = calculation.shown(page.lang)
    ui.notice(_COLOURS[presentation.status], presentation.answer(page.lang))
    with st.container(horizontal=True):
        for suffix, label in (("pdf", page.tr("Calculation sheet PDF", "计算书 PDF")), ("docx", "Word")):
            name = f"{calculation.method.title(page.lang)}.{suffix}"
            write = partial(calculation.sheet, suffix, page.lang)  # type: ignore[arg-type]
            ui.download(label, write, name=name, key=f"sheet-{suffix}", mime="application/octet-stream")
        inputs = calculation.given.model_dump(exclude_none=True)
        ui.download(
            page.tr("Keep the inputs", "下载计算参数"),
            lambda: tomli_w.dumps(inputs).encode(),
            name=f"{inputs['method']}.toml",
            key="inputs",
            mime="application/toml",
        )
    for number, drawing in enumerate(filter(None, (presentation.drawing, *presentation.mechanisms))):
        ui.hint(drawing.caption(page.lang))
        st.plotly_chart(design.section(drawing), config=common.CONFIG, key=f"calculation-drawing-{number}")
    for number, table in enumerate(presentation.pages):
        ui.heading(table.name)
        ui.table(page, table, f"calculation-{number}", size=20)
        if presentation.spread and not number:
            st.plotly_chart(design.safety_factor_histogram(page, presentation.spread), config=common.CONFIG)
    ui.hint(ui.bullets(note(page.lang) for note in (calculation.method.source, *presentation.notes)))


def _calculate(page: PageContext, inputs: dict[str, Any], cores: Upload | None = None, requested: bool = True) -> None:
    """Calculates if `requested`, and draws the result. It is kept while the inputs stay the same, and no longer."""
    if requested and st.session_state.get("calculated", (None, None))[:2] != (inputs, cores):
        bar = st.progress(0.0, page.tr("Calculating…", "正在计算……"))
        with ui.catch_refusals(page):
            st.session_state["calculated"] = (
                inputs,
                cores,
                Calculation.run(inputs, cores, lambda done, total: _show_progress(bar, done, total)),
            )
        bar.empty()
    if (latest := st.session_state.get("calculated")) and latest[:2] == (inputs, cores):
        _result(page, latest[2])


def _show_progress(bar: Any, done: int, total: int) -> None:
    bar.progress(done / total, f"{done} / {total}")


def _initial_inputs(page: PageContext, method: str) -> tuple[dict[str, Any], str]:
    """What the form begins with, and a key for its source: a file, else the site's own section, else the example."""
    with st.expander(page.tr("Start from a file of inputs", "从计算参数文件开始")):
        file = st.file_uploader(page.tr("A TOML file", "TOML 文件"), key=f"start-{method}")
    if file:
        inputs = Calculation.checked(read_toml(Upload(file.name, file.getvalue())), method)
        return inputs.model_dump(exclude_none=True), file.file_id
    if method == "shear_strength" and page.site.design and page.site.standard != "wrapped":
        ui.hint(
            page.tr(
                "The form starts from this site’s design. Nothing here is saved.",
                "表单初值取自本工点的设计。此处的修改不会保存。",
            )
        )
        return page.project.calculation_inputs("shear_strength", page.site_id), "site"
    ui.notice(
        ui.AMBER,
        page.tr(
            "The form starts from an example. Replace every value with your own. ",
            "表单初值为算例，请逐项换成本工程的数据。",
        ),
        EXAMPLES[method][1](page.lang),
    )
    return EXAMPLES[method][0], "example"


def _form(page: PageContext, method: str) -> None:
    (initial, source), cores = _initial_inputs(page, method), None
    if method == "defects":
        with st.expander(page.tr("Coring results, in place of the zones’ counts", "上传取芯结果（代替各分区的桩数）")):
            ui.download(
                page.tr("Blank template", "空白模板"),
                partial(template, "cores", lang=page.lang),
                name=page.tr("Coring results.xlsx", "取芯结果.xlsx"),
                key="cores-template",
            )
            file = st.file_uploader(
                page.tr("One row for each broken zone, and one for each sound pile", "每个破碎带一行，每根完整桩一行"),
                key="cores",
            )
            cores = Upload(file.name, file.getvalue()) if file else None
    with drafts.kept(page, form := f"calc-{method}-{source}") as key:
        inputs = {"method": method} | _input_boxes(page, METHODS[method].inputs, initial, key=key)
    with st.container():
        drafts.discard_button(page, form, page.tr("Back to the first values", "恢复初值"))
    if initial.get("cores"):
        inputs["cores"] = initial["cores"]
    _calculate(page, inputs, cores, requested=st.button(page.tr("Calculate", "计算"), type="primary"))


def _from_file(page: PageContext) -> None:
    ui.hint(
        page.tr(
            "Any slope, or a broken slip line, from a TOML file such as slope.toml or transfer.toml in Pilebook's examples. For strength reduction, see strength_reduction.toml.",
            "用 TOML 文件计算任意边坡或折线滑面，格式见 Pilebook 示例中的 slope.toml 和 transfer.toml。强度折减法见 strength_reduction.toml。",
        )
    )
    if file := st.file_uploader(page.tr("File", "文件"), label_visibility="collapsed"):
        _calculate(page, FromFile(read_toml(Upload(file.name, file.getvalue()))))


def show(page: PageContext) -> None:
    """Draws the choice of method, with its inputs and its result."""
    names = {name: METHODS[name].title(page.lang) for name in EXAMPLES}
    names |= {
        "probes": page.tr("This site’s probes, zone by zone", "本工点触探结果的分区统计"),
        "file": page.tr("Any slope, from a file", "任意边坡（用文件计算）"),
    }
    method = ui.url_choice(page.tr("Method", "方法"), names, "method")
    with ui.catch_refusals(page):
        if method == "probes":
            _calculate(page, page.project.calculation_inputs("defects", page.site_id))
        elif method == "file":
            _from_file(page)
        else:
            _form(page, method)
