"""The record kinds of building and testing piles, and of the cushion."""

from dataclasses import replace

from schemas.records import crew_columns as crew
from schemas.records import shared_columns as shared
from schemas.records.columns import Column, Kind, RowCheck, spellings
from schemas.records.reading_hints import ReadingHints
from schemas.wording.text import Text
from schemas.wording.words import WORDS

# fmt: off
_PROBE_SPELLINGS = {
    "heavy": "n63.5|重型|重型动力触探", "light": "n10|轻型|轻型动力触探", "super_heavy": "n120|超重型|超重型动力触探",
    "dpl": "", "dpm": "", "dph": "", "dpsh_a": "", "dpsh_b": "", "other_probe": "other|其他",
}

_EFFECTIVE_LENGTH = "有效桩长|桩体有效桩长|有效长度|实际有效桩长|桩体长度|桩身长度|effective length"
_SPACING = "桩距|桩间距|桩中心距|桩心距|桩位间距|桩体间距"
_SLEEVE = "套筒|筋箍|箍筋|筋箍套筒|箍筋套筒|格栅|格栅套筒|土工格栅|土工格栅套筒|围箍|加筋|布袋|土工布袋"

PILES = Kind(
    "piles", Text("Pile schedule", "桩位表"), about=Text("One row for each designed pile.", "每根设计桩一行。"), key=("pile",),
    columns=(
        shared.SITE, shared.PILE,
        replace(shared.NORTH, headings=shared.NORTH.headings + "|设计坐标x|设计x|design north"),
        replace(shared.EAST, headings=shared.EAST.headings + "|设计坐标y|设计y|design east"),
        shared.CHAINAGE, shared.OFFSET,
        Column("length_m", "number", Text("Design length", "设计桩长"), unit="m", low=0.5, high=100,
               headings="设计长度|设计深度|design depth", loose="桩长|pile length",
               note=Text("Only where it differs from the site's.", "与工点设计桩长不同时才填。")),
        Column("zone", "name", Text("Zone", "分区"), headings="区段|检验区段|设计分区"),
        Column("status", "choice", Text("Pile status", "桩位状态"), default="planned", loose="状态", choices={
            "planned": (Text("Planned", "计划"), "active|normal|设计|设计桩|工程桩|正常"),
            "cancelled": (Text("Cancelled", "取消"), "canceled|已取消|作废|废弃|废桩"),
            "replacement": (Text("Replacement", "补桩"), "替代|替代桩|补打"),
            "trial": (Text("Trial", "试桩"), "试验桩|工艺试桩"),
        }),
        Column("replaces", "name", Text("Replaces", "被替代桩"), headings="替代桩号|原桩号|原桩位编号",
               note=Text("The pile that this one stands in for.", "本桩所替代的桩位编号。")),
        Column("change_ref", "text", Text("Change notice", "变更单号"), headings="change reference|变更编号|变更依据"),
        Column("important", "yes_no", Text("Important area", "重点区域"), headings="重点检验区域|重点部位",
               note=Text("The sampling plan leans toward these piles.", "抽检计划会侧重这些桩。")),
        crew.GROUND_LEVEL,
        replace(crew.DESIGN_TOP_LEVEL, headings=crew.DESIGN_TOP_LEVEL.headings + "|桩顶标高|桩顶高程|top level|pile top level"),
        Column("lot", "name", Text("Lot", "检验批"), headings="inspection lot|检验批号|检验批编号|检验批名称|所属检验批", incidental=True,
               note=Text("Only where the pile's chainage and side do not give it.", "按里程和左右幅不能确定时才填。")),
        Column("spacing_m", "number", Text("Design spacing", "设计桩间距"), unit="m", low=0.2, high=20,
               headings="spacing|pile spacing|桩间距|桩距|设计桩距|设计间距|桩中心距", loose="间距",
               note=Text("Only where it differs from the site's.", "与工点设计桩间距不同时才填。")),
        Column("sleeve_length_m", "number", Text("Design sleeve length", "设计套筒长度"), unit="m", low=0.1, high=100,
               headings="design encasement length|设计筋箍长度|设计包裹长度|套筒设计长度|筋箍设计长度",
               loose="sleeve length|encasement length|套筒长度|筋箍长度|包裹长度|筋箍段长度",
               note=Text("Only where it differs from the site's.", "与工点设计套筒长度不同时才填。")),
    ),
    checks=(
        RowCheck(
            "replaces_another_pile", column="replaces",
            is_broken=lambda rows: rows["replaces"] == rows["pile"],
            message=Text("A pile cannot replace itself. Name the other pile.",
                         "桩不能替代自身。请填写被替代桩的编号。"),
        ),
    ),
    reading=ReadingHints(holds_design=True, key_is_a_record=True, from_title=("ground_level_m", "design_top_level_m")),
    uploaders=("contractor", "designer", "supervisor"), listing=None,
)

RIG_LOG = Kind(
    "rig_log", Text("Rig log", "施工记录"), about=Text("One row for each pile built.", "每根已施工的桩一行。"),
    key=("pile", "attempt"),
    columns=(
        shared.SITE, shared.PILE, shared.ATTEMPT,
        shared.RIG,
        Column("operator", "text", Text("Operator", "操作人员"), headings="crew|操作员|操作手|操作人|机长|班组|施工班组"),
        Column("start", "time", Text("Start", "开始时间"),
               headings="start time|started|begin time|开钻时间|起始时间|开工时间|开孔时间|开机时间|开打时间|施工开始时间|"
                        "沉管开始时间|开始沉管时间|成桩开始时间",
               spare=crew.SINKING_STARTS, loose="沉管时间|开始|起|施工时间|起止时间|施工起止时间",
               note=Text("A bare date will do.", "可只填日期。")),
        Column("end", "time", Text("End", "结束时间"),
               headings="end time|finish|finish time|finished|completion time|终钻时间|终止时间|完成时间|完工时间|"
                        "停机时间|施工结束时间|拔管结束时间|成桩结束时间",
               spare=crew.EXTRACTING_ENDS, loose="拔管时间|成桩时间|结束|止"),
        Column("depth_m", "number", Text("Depth", "沉管深度"), unit="m", low=0, high=100,
               headings="actual depth|actual length|as built length|installed depth|installed length|tube depth|"
                        "penetration depth|实际桩长|实长|成孔深度|实际深度|施工桩长|成桩深度|成桩长度|施工深度|入土深度|"
                        "实打桩长|打设深度",
               spare=spellings("沉桩|打桩|打入|沉入|贯入|下沉|钻孔|钻进|造孔|制桩|沉孔|终孔|处理|加固|桩体|桩底|桩管|套管|桩管入土|桩管下沉|套管沉入", "深度")
                     + "|成桩桩长|driven depth|driven length|" + _EFFECTIVE_LENGTH,
               loose="桩长|深度|孔深|pile length|length"),
        replace(shared.FILL, headings=shared.FILL.headings + "|总填料量|总灌入量|total fill", loose=shared.FILL.loose + "|累计填料量"),
        Column("current_a", "number", Text("Current", "密实电流"), unit="A", low=0, high=2000,
               headings="compaction current|motor current|amperage|amps|加密电流|挤密电流|电机电流|振密电流",
               spare=spellings("密实|挤密|加密|振密|留振|成桩|振动|振锤|振动锤", "电流|电流值"), loose="电流|电流值|工作电流"),
        Column("frequency_hz", "number", Text("Frequency", "振动频率"), unit="Hz", low=0, high=500,
               headings="vibration frequency|频率|激振频率|振频", spare="振冲频率|振锤频率|振动锤频率|工作频率"),
        Column("sink_speed_m_min", "number", Text("Sinking speed", "沉管速度"), unit="m/min", low=0, high=60,
               headings="penetration speed|penetration rate|sinking rate|driving speed|下沉速度|沉管速率|贯入速度",
               spare=spellings("沉桩|下沉|沉入|贯入|成孔|下管|桩管下沉", "速度|速率")),
        Column("bottom_dwell_s", "number", Text("Bottom dwell", "桩底留振时间"), unit="s", low=0, high=3600,
               headings="bottom dwell time|孔底留振时间|孔底留振|桩底留振|底部留振时间|桩端留振时间"),
        shared.EXTRACT_SPEED, shared.DWELL,
        Column("sleeve_length_m", "number", Text("Sleeve length", "套筒长度"), unit="m", low=0, high=100,
               headings="encasement length|geogrid length|筋箍长度|箍筋长度|箍筋套筒长度|筋箍套筒长度|格栅长度|包裹长度",
               spare=spellings(_SLEEVE, "高度|长度|长|高|段长度|段高度") + "|sleeve height|encasement height"),
        Column("sleeve_top_m", "number", Text("Sleeve top", "套筒顶深度"), unit="m", low=-20, high=100,
               headings="sleeve top depth|套筒顶埋深|套筒顶面深度|套筒顶部深度|套筒顶位置|筋箍顶深度",
               spare=spellings(_SLEEVE, "顶|顶面|顶部|顶端|上口", "深度|埋深|距桩顶|距桩顶距离"),
               note=Text("Below the pile top; negative above it.", "自设计桩顶向下为正，高出桩顶为负。")),
        Column("sleeve_dwell_s", "number", Text("Sleeve dwell", "套筒段留振时间"), unit="s", low=0, high=3600,
               headings="sleeve dwell time|套筒留振时间|套筒留振|套筒段留振|筋箍段留振时间"),
        Column("overfill_mm", "number", Text("Overfill", "超灌高度"), unit="mm", low=-5000, high=5000, doubted_below=1.0,
               headings="overfill height|超灌|超填高度|超填|桩顶超灌|桩顶超灌高度|桩顶超填高度", spare="超灌厚度|超填厚度|桩头超灌|桩头超灌高度|桩顶超高"),
        shared.VERTICALITY, shared.NORTH, shared.EAST,
        Column("sleeve_batch", "name", Text("Sleeve batch", "套筒批号"), headings="筋材批号|格栅批号|套筒批次", spare=spellings("筋材|格栅|土工格栅|套筒|筋箍|布袋|土工布", "批号|批次|批次号")),
        Column("stone_batch", "name", Text("Stone batch", "碎石批号"), headings="碎石批次|填料批号", spare=spellings("碎石|石料|填料|骨料|砾石", "批号|批次|批次号")),
        Column("filling_coefficient", "number", Text("Stated filling coefficient", "充盈系数"), low=0, high=20, is_ratio=True, dispensable=True,
               headings="实际充盈系数|计算充盈系数|filling ratio|filling factor",
               note=Text("Only compared with the fill; Pilebook works out its own.", "仅用于与填料量核对；判定采用计算值。")),
        Column("setting_out_mm", "number", Text("Setting-out error", "放线误差"), unit="mm", low=0, high=20000, headings="放样误差|放线偏差",
               note=Text("Wrapped columns only.", "仅裹体碎石桩填写。")),
        replace(shared.POSITION, low=-20000, incidental=True, note=Text("From the scheduled position, as a distance.", "与设计桩位的距离。")),
        Column("top_level_m", "number", Text("Top level", "桩顶高程"), unit="m", low=-500, high=9000,
               headings="桩顶标高|top elevation|pile top level"),
        Column("tip_level_m", "number", Text("Tip level", "桩底高程"), unit="m", low=-500, high=9000,
               headings="桩底标高|桩端高程|桩端标高|孔底高程|孔底标高|toe level|bottom level|tip elevation|bottom elevation"),
        Column("design_length_m", "number", Text("Design length", "设计桩长"), unit="m", low=0, high=100, incidental=True,
               headings=spellings("设计|要求|规定|计划", "桩长|长度|深度|沉管深度|沉桩深度|有效桩长|孔深|处理深度") + "|"
                        + spellings("桩长|深度|沉管深度|沉桩深度", "设计|设计值") + "|design depth|design pile length|depth design|length design",
               displaced="桩长|pile length|length",
               note=Text("As the crew had it. It is only compared with the settings.", "班组所依据的设计桩长，仅用于与设置核对。")),
        Column("effective_length_m", "number", Text("Length below the pile top", "桩顶以下桩长"), unit="m", low=0, high=100, incidental=True,
               displaced=_EFFECTIVE_LENGTH + "|桩长|pile length",
               note=Text("Only where the log gives it beside the depth. The lesser of the two is judged.", "记录中与沉管深度并列的有效桩长；按两者中较小的判定。")),
        Column("remark", "text", Text("Remark", "备注"), incidental=True,
               headings="remarks|note|notes|comment|comments|说明|附注|备注说明|备注栏|记事|施工记事|施工情况|情况说明|异常情况|特殊情况|异常记录|"
                        "异常情况说明|异常情况及处理|异常及处理|存在问题|问题及处理",
               note=Text("A remark of trouble must be answered.", "反映异常的备注须经核实。")),
        crew.BUCKETS, crew.BUCKET_VOLUME, crew.VESSEL,
        *crew.STAGES,
        crew.GROUND_LEVEL, crew.DESIGN_TOP_LEVEL,
    ),
    helpers=(Column("date", "date", Text("Work date", "施工日期"), headings="日期|成桩日期|打桩日期|construction date"), crew.HOURS),
    checks=(
        # An end that is only the date of the start stands at midnight, and is not before it.
        RowCheck(
            "end_not_before_start", column="end",
            is_broken=lambda rows: (rows["end"] < rows["start"]) & (rows["end"] != rows["start"].dt.normalize()),
            message=Text("The pile ends before it starts. Correct one of the two times.",
                         "结束时间早于开始时间。请核对两个时间。"),
        ),
    ),
    reading=ReadingHints(
        written_once=("date",), from_title=("operator", "design_length_m", "ground_level_m", "design_top_level_m"),
        title_date="work_date", has_crew_notes=True,
        derived_headings="累计(?:进尺|桩长|长度|延米)",
        needed_headings=f"批[号次]|batch|(?:{crew.SINKING}).*(?:结束|止)|(?:{crew.EXTRACTING}).*(?:开始|起)",
    ),
    ranged=(
        "depth_m", "fill_m3", "current_a", "frequency_hz", "sink_speed_m_min", "bottom_dwell_s", "extract_speed_m_min",
        "dwell_s", "sleeve_length_m", "sleeve_top_m", "sleeve_dwell_s", "overfill_mm", "verticality_pct",
        "filling_coefficient", "setting_out_mm", "position_mm", "effective_length_m", "buckets",
    ),
    uploaders=("contractor",), listing=None,
)

LIFTS = Kind(
    "lifts", Text("Lifts", "分段拔管记录"),
    about=Text("One row for each stage of drawing the tube.", "每根桩的每一拔管段一行。"), key=("pile", "attempt", "lift"),
    columns=(
        shared.SITE, shared.PILE, shared.ATTEMPT,
        Column("lift", "integer", Text("Lift", "段号"), low=0, high=999,
               headings="lift no|lift number|stage|分段号|分段序号|分段编号|段次|拔管段号|分段"),
        Column("from_depth_m", "number", Text("From depth", "起始深度"), unit="m", low=-20, high=100,
               headings="start depth|起点深度|段底深度|起拔深度|开始深度", loose="from",
               note=Text("The deeper end.", "较深的一端。")),
        Column("to_depth_m", "number", Text("To depth", "终止深度"), unit="m", low=-20, high=100,
               headings="end depth|终点深度|段顶深度|结束深度", loose="to"),
        shared.FILL, shared.EXTRACT_SPEED, shared.DWELL,
        Column("reinsert_m", "number", Text("Reinsertion", "反插深度"), unit="m", low=0, high=100,
               headings="reinsertion depth|反插|反插量"),
        crew.BUCKETS, crew.BUCKET_VOLUME, crew.VESSEL,
    ),
    checks=(
        RowCheck(
            "to_depth_not_below_from_depth", column="to_depth_m",
            is_broken=lambda rows: rows["to_depth_m"] > rows["from_depth_m"],
            message=Text("A lift goes up, so it cannot end deeper than it starts. Swap the two depths.",
                         "拔管自下而上，终止深度不能大于起始深度。请对调两个深度。"),
        ),
    ),
    reading=ReadingHints(many_rows=True, has_crew_notes=True, derived_headings="累计"),
    ranged=("fill_m3", "extract_speed_m_min", "dwell_s", "reinsert_m", "buckets"),
    uploaders=("contractor",), listing=None,
)

RIG_TRACE = Kind(
    "rig_trace", Text("Recorder traces", "记录仪时程"),
    about=Text("One row for each sample of a rig's recorder, at least one in five seconds.", "桩机记录仪的每个采样点一行，间隔不大于 5 秒。"),
    key=("pile", "attempt", "time"),
    columns=(
        shared.SITE, shared.PILE, shared.ATTEMPT,
        Column("time", "time", Text("Sample time", "采样时间"), headings="timestamp|date time|clock time|时间|时刻|记录时间|采集时间|日期时间|采样时刻|当前时间"),
        Column("depth_m", "number", Text("Tube depth", "桩管深度"), unit="m", low=-20, high=100, headings="深度|实时深度|当前深度|沉管深度|管底深度|桩尖深度|入土深度"),
        Column("current_a", "number", Text("Motor current", "电机电流"), unit="A", low=-20, high=2000, headings="电流|实时电流|电流值|当前电流|工作电流|密实电流|amps|amperage"),
    ),
    helpers=(Column("date", "date", Text("Work date", "施工日期"), headings="日期|采样日期|采集日期|记录日期"),),
    reading=ReadingHints(
        many_rows=True, written_once=("date",), title_date="work_date", dated_by_start=True, is_recording=True,
        often_missing=("date",),
    ),
    uploaders=("contractor",), listing=None,
)

INSPECTIONS = Kind(
    "inspections", Text("Pile inspections", "成桩检验记录"),
    about=Text("One row for each pile measured after building.", "每根抽检的桩一行。"), key=("pile", "date", "test"),
    columns=(
        shared.SITE, shared.PILE, shared.DATE, shared.TEST, shared.PARTY,
        shared.POSITION,
        shared.VERTICALITY,
        Column("length_m", "number", Text("Measured length", "实测桩长"), unit="m", low=0, high=100,
               headings="effective length|有效桩长|桩体有效桩长|检测桩长", loose="桩长|实际桩长|pile length"),
        Column("diameter_mm", "number", Text("Measured diameter", "实测桩径"), unit="mm", low=50, high=5000,
               headings="成桩直径|检测桩径", loose="桩径|桩体直径|直径|pile diameter"),
        Column("sleeve_ok", "yes_no", Text("Sleeve sound", "套筒合格"),
               headings="sleeve intact|套筒完整性|套筒完整|套筒是否合格|套筒是否完整|箍筋套筒|套筒完好|套筒检查",
               loose="sleeve|套筒",
               note=Text("Intact, in place and as designed.", "完整、就位准确且符合设计。")),
        Column("spacing_m", "number", Text("Measured spacing", "实测桩距"), unit="m", low=0.2, high=20, incidental=True,
               headings=spellings("|纵向", _SPACING) + "|pile spacing|spacing along|centre to centre|center to center", loose="间距|纵向间距",
               note=Text("Centre to centre, to the next pile. In a rectangular pattern, along the road.", "至相邻桩的中心距；矩形布桩时填纵向桩距。")),
        Column("spacing_across_m", "number", Text("Measured spacing across", "实测横向桩距"), unit="m", low=0.2, high=20, incidental=True,
               headings=spellings("横向", _SPACING) + "|横向间距",
               note=Text("Rectangular patterns only.", "仅矩形布桩填写。")),
        Column("spacing_deviation_mm", "number", Text("Spacing deviation", "桩距偏差"), unit="mm", low=-5000, high=5000,
               incidental=True, doubted_below=1.0,
               headings=spellings(_SPACING + "|间距", "偏差|误差|偏差值|实测偏差|实测偏差值|实测值或实测偏差值") + "|spacing error|pile spacing deviation",
               note=Text("Measured less designed. It may stand in place of the spacing.", "实测桩距减设计桩距；可代替实测桩距填写。")),
    ),
    reading=ReadingHints(has_crew_notes=True),
    uploaders=("laboratory", "supervisor"), listing=None,
)

_PROBED_POINT = "测点编号|测点号|试验点号|试验点编号|检测点号|检测点编号|触探点号|触探孔号|孔号|点号|测点"
_PROBED_DEPTH = "深度|贯入深度|触探深度|试验深度|起止深度|贯入起止深度"

REFUSAL_BLOWS = 50
"""With this many blows in its last increment, a probe may stop early. The standard gives no figure."""

DPT = Kind(
    "dpt", Text("Dynamic probes", "动力触探记录"),
    about=Text("One row for each increment of a heavy dynamic probe.", "重型动力触探的每一贯入段一行。"),
    key=("pile", "date", "test", "depth_m"),
    columns=(
        shared.SITE, replace(shared.PILE, loose=f"桩号|桩位|{_PROBED_POINT}|column|编号"), shared.DATE, shared.TEST, shared.PARTY,
        Column("depth_m", "number", Text("Probe depth", "触探深度"), unit="m", low=0, high=100,
               headings="深度|试验深度|检测深度|测试深度", spare="累计贯入深度|终止深度|结束深度|" + spellings(_PROBED_DEPTH, "止|至|终"),
               loose="贯入深度|贯入区间|试验段|" + spellings("|贯入|触探|试验|检测", "起止深度|深度范围|深度区间"),
               note=Text("The bottom of the increment.", "该贯入段的底部深度。")),
        Column("blows", "integer", Text("Blows", "锤击数"), low=0, high=1000,
               headings="blow count|n63.5|击数|实测击数|实测锤击数|锤击数n63.5|动探击数|n10|n120|锤击数n10|锤击数n120|"
                        "击数n10|击数n120|击数n63.5|n10击数|n120击数|n63.5击数|n10锤击数|n120锤击数|n63.5锤击数|blows n10|blows n120",
               spare=spellings("每10cm|贯入10cm|每贯入10cm", "击数|锤击数") + "|击数10cm|锤击数10cm",
               note=Text("The only bound that may stand for a count is that of a refusal, such as >50.", "只有终止贯入时可填界限，如 >50。")),
        Column("penetration_mm", "number", Text("Penetration", "贯入量"), unit="mm", low=1, high=1000, default=100.0,
               headings="贯入度|increment"),
        Column("rod_length_m", "number", Text("Rod length", "杆长"), unit="m", low=0, high=100, headings="探杆长度|触探杆长|探杆长"),
        Column("probe", "choice", Text("Probe type", "触探类型"), default="heavy", headings="动探类型|探头类型",
               choices={name: (WORDS[name], others) for name, others in _PROBE_SPELLINGS.items()},
               note=Text("Any but the heavy probe needs the designer's correlation.", "重型以外的类型须有设计确定的对应关系。")),
    ),
    helpers=(
        Column("from_depth_m", "number", Text("Top of increment", "起始深度"), unit="m", low=0, high=100,
               headings="开始深度|" + spellings(_PROBED_DEPTH, "起|自|从")),
    ),
    ranged=("blows",),
    reading=ReadingHints(
        many_rows=True, once_per_subject=("probe",), from_title=("probe",), often_missing=("probe",),
        symbol_headings=("N63.5",), headings_like_names=("N10", "N120"),
        qualifiers=("probe", "rod_length_m", "penetration_mm"),
        derived_headings="修正|校正|换算|平均|累计|承载力|模量|corrected|mean",
    ),
    uploaders=("laboratory", "supervisor"), listing=None,
)

LOAD_TESTS = Kind(
    "load_tests", Text("Load tests", "静载试验结果"),
    about=Text("One row for each static load test, with its characteristic value.", "每次静载试验一行，填承载力特征值。"),
    key=("pile", "date", "type", "test"),
    columns=(
        shared.SITE, shared.PILE, shared.DATE,
        shared.LOAD_TYPE,
        shared.TEST, shared.PARTY,
        Column("capacity_kn", "number", Text("Pile capacity", "单桩承载力特征值"), unit="kN", low=0, high=20000,
               headings="单桩承载力|单桩竖向抗压承载力特征值", loose="承载力特征值|承载力|特征值|bearing capacity|characteristic value"),
        Column("capacity_kpa", "number", Text("Composite capacity", "复合地基承载力特征值"), unit="kPa", low=0, high=10000,
               headings="复合地基承载力", loose="承载力特征值|承载力|特征值|bearing capacity|characteristic value"),
    ),
    checks=(
        RowCheck(
            "capacity_in_the_column_of_its_type", column="type",
            is_broken=lambda rows: (
                rows["capacity_kn"].where(rows["type"] == "pile", rows["capacity_kpa"]).isna()
                & rows[["capacity_kn", "capacity_kpa"]].notna().any(axis=1)
                & rows["type"].notna()
            ),
            message=Text("The capacity is in the other type's column: a single pile is in kN, composite ground in kPa. Correct one.",
                         "承载力填在了另一类试验的列中：单桩用 kN，复合地基用 kPa。请更正试验类型或所填的列。"),
        ),
    ),
    uploaders=("laboratory", "supervisor"), listing=None,
)

LOAD_CURVES = Kind(
    "load_curves", Text("Load curves", "静载试验曲线"),
    about=Text("One row for each step of a static load test, unloading included.", "静载试验的每一级荷载一行，含卸载。"),
    key=("pile", "date", "type", "test", "step"),
    columns=(
        shared.SITE, replace(shared.PILE, headings=shared.PILE.headings + "|试验点号|试验点编号|试点编号", loose=shared.PILE.loose + "|测点编号|点号"),
        shared.DATE, shared.LOAD_TYPE, shared.TEST, shared.PARTY,
        Column("step", "integer", Text("Step", "荷载级数"), low=0, high=9999, headings="stage|load step|load stage|step no|级数|加载级数|加荷级数|级别|荷载级别|加载级别|荷载等级|荷载分级|分级|级次|荷级"),
        Column("plate_m", "number", Text("Plate size", "承压板尺寸"), unit="m", low=0.1, high=20,
               headings="plate diameter|plate width|承压板直径|承压板边长|承压板宽度|压板直径",
               note=Text("Its diameter or its side. Once for each test is enough.", "直径或边长；每次试验填一次即可。")),
        Column("plate_shape", "choice", Text("Plate shape", "承压板形状"), choices={
            "round": (Text("Round", "圆形"), "circular|圆"), "square": (Text("Square", "方形"), "方|正方形"),
        }, note=Text("Turns kN into kPa. Blank takes the lower pressure, a square's.", "用于把 kN 换算为 kPa；不填按方形（压力较小）计。")),
        Column("load_kn", "number", Text("Load", "荷载"), unit="kN", low=0, high=50000, headings="累计荷载|试验荷载|总荷载|荷载值|加载值|加载量|载荷|applied load|total load|cumulative load|q", loose="p"),
        Column("load_kpa", "number", Text("Pressure", "压力"), unit="kPa", low=0, high=50000, headings="p|压强|板底压力|累计压力|applied pressure|bearing pressure",
               loose="荷载|累计荷载|试验荷载|总荷载|荷载值|加载值|加载量|载荷|load|applied load|total load|cumulative load|q"),
        Column("settlement_mm", "number", Text("Total settlement", "累计沉降"), unit="mm", low=-5, high=2000,
               headings="cumulative settlement|累计沉降量|累积沉降|累积沉降量|总沉降|总沉降量|累计位移|累计位移量|累计平均沉降|累计下沉量",
               loose="沉降|沉降量|桩顶沉降|位移|displacement|s"),
    ),
    checks=(
        RowCheck(
            "single_pile_loaded_in_kn", column="type",
            is_broken=lambda rows: (rows["type"] == "pile") & rows["load_kn"].isna() & rows["load_kpa"].notna(),
            message=Text("A single pile is loaded in kN, but this row has only a pressure in kPa. Give the load, or correct the type.",
                         "单桩试验的荷载应以 kN 计，但该行只有 kPa 压力。请填写荷载，或更正试验类型。"),
        ),
    ),
    reading=ReadingHints(
        many_rows=True, once_per_subject=("type",), from_title=("type", "plate_m", "plate_shape"), dated_by_start=True,
        starts_at_zero=True, often_missing=("plate_m", "plate_shape"),
        derived_headings="本[级次]|每级|增量|回弹|残余|油压|表[0-9一二三四]|百分表|位移计|读数|时间|历时|gauge|increment|rebound|time",
    ),
    uploaders=("laboratory", "supervisor"), listing=None,
)

CUSHION = Kind(
    "cushion", Text("Cushion checks", "褥垫层检验记录"),
    about=Text("One row for each spot and layer checked.", "每个测点的每一层一行。"), key=("chainage", "offset_m", "layer", "date", "test"),
    columns=(
        shared.SITE, shared.CHAINAGE, replace(shared.OFFSET, default=0.0),
        Column("layer", "integer", Text("Layer", "层次"), low=1, high=99, default=1, headings="layer no|层号|层位",
               note=Text("Each layer gives its own thickness; they are added.", "各层填本层厚度，按测点累加。")),
        shared.DATE, shared.TEST, shared.PARTY,
        Column("thickness_mm", "number", Text("Thickness", "厚度"), unit="mm", low=0, high=5000, doubted_below=2.0,
               headings="cushion thickness|垫层厚度|褥垫层厚度"),
        Column("overhang_mm", "number", Text("Overhang", "外伸宽度"), unit="mm", low=-5000, high=20000,
               headings="超宽|超出宽度|加宽|宽出"),
        Column("passes", "integer", Text("Roller passes", "碾压遍数"), low=0, high=99, headings="压实遍数|遍数"),
        Column("compaction", "number", Text("Compaction", "压实度"), low=0, high=150, headings="degree of compaction",
               note=Text("As 0.95 or 95. It is needed once the settings require a value.", "可填 0.95 或 95；设置中规定了压实度时必填。")),
        Column("as_designed", "yes_no", Text("As designed", "符合设计"),
               headings="是否符合设计|符合设计要求|是否符合设计要求",
               note=Text("Material, compaction and reinforcement all meet the design.", "材料、压实度和加筋均符合设计。")),
    ),
    reading=ReadingHints(has_crew_notes=True),
    uploaders=("contractor", "laboratory", "supervisor"), listing=None,
)
# fmt: on
