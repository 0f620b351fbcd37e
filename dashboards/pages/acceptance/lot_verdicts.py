"""What the Acceptance page says of lots: the verdicts on all of them, or on the chosen one."""

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook_reports.tables.lot_verdicts import beyond_lots, lot_verdicts_table, stretch_text
from schemas.results.acceptance import Acceptance
from schemas.wording.words import gate_title


def show_all(page: PageContext, site: Acceptance) -> None:
    """Draws a line for each lot of a site, if it has any."""
    lots = site.lots
    if not lots:
        return
    ui.heading(
        page.tr("Lots", "检验批"),
        page.tr(
            "Each needs its own share of every test. The site is accepted when all are, and its own minimums are met.",
            "各检验批按本批桩数抽检。各批均合格且达到工点最少检验数量后，工点方为合格。",
        ),
    )
    cells = {
        0: lambda n: ui.link(page.url("acceptance", lot=str(lots[n].lot)), str(lots[n].lot)),
        4: lambda n: ui.badge(page, lots[n].piles_verdict),
        5: lambda n: ui.badge(page, lots[n].verdict),
    }
    ui.table(page, lot_verdicts_table(site, page.lang), "lots", cells=cells)
    if more := beyond_lots(site):
        ui.hint(ui.link(page.url("testing"), more(page.lang)))


def show_lot(page: PageContext, lot: Acceptance) -> None:
    """Draws one lot's two gates, and what stands in its way."""
    ui.show(
        ui.cards(
            [
                (f"1. {gate_title('piles', lot.standard)(page.lang)}", ui.badge(page, lot.piles_verdict)),
                (f"2. {gate_title('quality', lot.standard)(page.lang)}", ui.badge(page, lot.verdict)),
            ]
        )
    )
    name = f"{lot.lot} {stretch_text(lot)(page.lang)}".strip()
    reasons = ui.bullets(reason(page.lang) for reason in lot.reasons)
    if lot.verdict == "accepted":
        ui.notice(ui.GREEN, page.tr("Lot {lot} is accepted.", "检验批 {lot} 质量验收合格。", lot=name))
    elif lot.piles_verdict == "accepted":
        lead = page.tr(
            "The piles of lot {lot} pass. The lot as a whole still lacks this:",
            "检验批 {lot} 桩体检验合格。全批合格尚缺：",
            lot=name,
        )
        ui.notice(ui.RED if lot.verdict == "rejected" else ui.AMBER, lead, reasons)
    else:
        lead = page.tr(
            "Do not lay the cushion in lot {lot}. This stands in the way:",
            "检验批 {lot} 不得铺设褥垫层，原因如下：",
            lot=name,
        )
        ui.notice(ui.RED if lot.verdict == "rejected" else ui.AMBER, lead, reasons)
    text = page.tr("Its request, acceptance and handover sheet", "查看本批的报验、监理验收和中间交工证书")
    ui.hint(ui.link(page.url("lots", lot=str(lot.lot)), text))
