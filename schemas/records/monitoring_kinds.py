"""The record kinds of construction monitoring (5.3)."""

from dataclasses import replace

from schemas.records import shared_columns as shared
from schemas.records.columns import Column, Kind, RowCheck
from schemas.records.reading_hints import ReadingHints
from schemas.settings.site_tables import MOST_HORIZONTAL_MM_D, MOST_SETTLEMENT_MM_D
from schemas.wording.text import Text

_DEPTHS = r"(?:[0-9]{1,2}(?:\.[0-9]+)? ?m?(?:[ ;；,，、/]+|$))+"
_FILL_HEIGHTS = "填土高度|填高|累计填高|累计填土高度|累计填筑高度|路堤高度|embankment height"

# fmt: off
POINT = Column(
    "point", "name", Text("Point", "测点编号"),
    headings="point no|point id|point name|instrument|instrument id|plate|plate no|测点|测点号|点号|观测点|观测点号|观测点编号|"
             "监测点|监测点号|监测点编号|沉降板编号|板号|测斜孔号|孔号|仪器编号",
    loose="点名|测点名称|名称|仪器|编号|piezometer|inclinometer",
)
TIME = Column(
    "time", "time", Text("Time", "观测时间"),
    headings="timestamp|date time|reading time|监测时间|测量时间|读数时间|日期时间|采集时间", loose="时间",
    note=Text("A bare date will do.", "可只填日期。"),
)
DAY = Column("date", "date", Text("Date", "观测日期"), headings="reading date|survey date|日期|监测日期|测量日期")
SECTION = Column(
    "section", "name", Text("Section", "断面"), optional=True, headings="断面桩号|断面里程|监测断面|断面编号",
    note=Text("A chainage or a name. Blank means the whole site.", "里程或名称；不填表示整个工点。"),
)
PROBE_CONSTANT = Column(
    "probe_constant", "number", Text("Probe constant", "测斜仪常数"), low=1, high=1e9, headings="instrument constant|探头常数|仪器常数",
    note=Text("What the probe would read at a sine of 1, such as 25000.", "倾角正弦为 1 时的读数，如 25000。"),
)

POINTS = Kind(
    "points", Text("Monitoring points", "测点表"), about=Text("One row for each instrument.", "每个测点一行。"), key=("point",),
    columns=(
        shared.SITE, POINT,
        Column("type", "choice", Text("Point type", "测点类型"), headings="类型|监测项目|监测类型|仪器类型|instrument type", choices={
            "settlement": (Text("Settlement plate", "地表沉降"), "plate|沉降|沉降板|沉降盘"),
            "toe": (Text("Toe stake", "坡脚位移"), "边桩|位移边桩|坡脚水平位移|水平位移"),
            "inclinometer": (Text("Inclinometer", "深层水平位移"), "测斜|测斜管|测斜孔|深层位移"),
            "layered": (Text("Layered settlement", "分层沉降"), "分层沉降管|分层沉降标"),
            "pore_pressure": (Text("Pore pressure", "孔隙水压力"), "piezometer|孔压|孔压计|孔隙水压力计"),
            "structure": (Text("Neighbouring structure", "邻近建筑物"), "建筑物|构筑物|管线|建构筑物"),
            "crack": (Text("Crack", "裂缝"), "裂缝计"),
        }),
        shared.CHAINAGE, shared.OFFSET,
        replace(SECTION, headings="", label=Text("Fill section", "所属填筑断面"),
                note=Text("The section of the fill records. Blank means the nearest.", "对应填筑记录的断面；不填取最近的断面。")),
        Column("location", "choice", Text("Location", "路段类别"), choices={
            "abutment": (Text("Abutment", "桥头"), "桥台"), "culvert": (Text("Culvert", "涵洞"), "通道|箱涵"),
            "general": (Text("General", "一般路段"), "一般"),
        }, note=Text("Sets the settlement allowed after paving. Blank means the site's, or Abutment within 50 m of one.", "决定容许工后沉降；不填按工点设置，距桥台 50 m 以内的按桥头。")),
        Column("rate_limit_mm_d", "number", Text("Rate limit", "速率控制值"), unit="mm/d", low=0.001, high=MOST_SETTLEMENT_MM_D, headings="速率限值"),
        Column("total_limit_mm", "number", Text("Total limit", "累计控制值"), unit="mm", low=0.001, high=20000, headings="累计限值"),
        Column("rate_limit_kpa_d", "number", Text("Pressure rate limit", "孔压速率控制值"), unit="kPa/d", low=0.001, high=1000),
        Column("total_limit_kpa", "number", Text("Pressure limit", "孔压控制值"), unit="kPa", low=0.001, high=5000),
        Column("gauge_factor", "number", Text("Gauge factor", "标定系数"), unit="kPa/Hz²", low=-1, high=1, headings="率定系数|灵敏度系数",
               note=Text("k in u = k (f0² − f²) + b (T − T0).", "即 u = k (f0² − f²) + b (T − T0) 中的 k。")),
        Column("zero_frequency_hz", "number", Text("Zero frequency", "初始频率"), unit="Hz", low=100, high=10000, headings="零点频率|f0"),
        Column("thermal_factor", "number", Text("Thermal factor", "温度修正系数"), unit="kPa/°C", low=-50, high=50),
        Column("zero_temperature_c", "number", Text("Zero temperature", "初始温度"), unit="°C", low=-60, high=80),
        PROBE_CONSTANT,
        Column("channel", "name", Text("Logger channel", "采集通道"), headings="通道号",
               note=Text("Its column in a logger's file, if not named as the point.", "采集仪文件中的列名（与测点编号不同时）。")),
        Column("retired", "date", Text("Retired on", "停用日期"), headings="损坏日期|报废日期"),
        Column("retired_reason", "text", Text("Why retired", "停用原因"), headings="reason|损坏原因"),
        Column("replaces", "name", Text("Replaces", "被替代测点"), headings="原测点|原测点编号"),
        Column("sensor_depths", "text", Text("Sensor depths (m)", "传感器深度"), headings="sensor depths|各传感器深度|磁环深度",
               note=Text("For a chain of sensors, their depths in m in the order of their numbers, as in “2; 4; 6”.",
                         "固定式测斜仪等多个传感器，按编号顺序填写各自的深度（m），如“2；4；6”。")),
    ),
    checks=(
        RowCheck(
            "replaces_another_point", column="replaces",
            is_broken=lambda rows: rows["replaces"] == rows["point"],
            message=Text("A point cannot replace itself. Name the other point.",
                         "测点不能替代自身。请填写被替代测点的编号。"),
        ),
        RowCheck(
            "sensor_depths_are_a_list_of_figures", column="sensor_depths",
            is_broken=lambda rows: rows["sensor_depths"].notna() & ~rows["sensor_depths"].str.fullmatch(_DEPTHS),
            message=Text("Give the depths in m with semicolons between them, as in “2; 4; 6”.",
                         "请以 m 为单位填写各深度，用分号隔开，如“2；4；6”。"),
        ),
        RowCheck(
            "horizontal_rate_limit_within_the_maximum", column="rate_limit_mm_d",
            is_broken=lambda rows: rows["type"].isin(["toe", "inclinometer"]) & (rows["rate_limit_mm_d"] > MOST_HORIZONTAL_MM_D),
            message=Text("A horizontal limit cannot be above {most} mm/d. Lower it.",
                         "水平位移速率控制值不得大于 {most} mm/d。请调低。").format(most=MOST_HORIZONTAL_MM_D),
        ),
    ),
    reading=ReadingHints(key_is_a_record=True),
    uploaders=("monitor",), listing=None,
)

READINGS = Kind(
    "readings", Text("Readings", "观测记录"),
    about=Text("One row for each reading, and for each depth of a profile. Fill in one sort of value.",
         "每个测点每次观测一行，剖面测点每个深度一行；按仪器类型填写其中一种读数。"),
    key=("point", "time", "depth_m", "axis"),
    columns=(
        shared.SITE, POINT, TIME,
        Column("depth_m", "number", Text("Depth", "测点深度"), unit="m", low=0, high=200, optional=True, headings="深度|埋深",
               note=Text("Profiles only.", "仅测斜和分层沉降填写。")),
        Column("axis", "choice", Text("Axis", "测向"), default="a", headings="方向", choices={
            "a": (Text("A", "A 向"), "a向|x|x向"), "b": (Text("B", "B 向"), "b向|y|y向"),
        }),
        Column("value_mm", "number", Text("Cumulative movement", "累计变形"), unit="mm", low=-20000, high=20000,
               headings="cumulative settlement|total settlement|cumulative displacement|累计沉降|累计沉降量|累积沉降|累积沉降量|"
                        "总沉降量|本次累计沉降|本次累计沉降量|本次累计位移|累计位移|累计位移量|累计水平位移|累计变形量|累计变化量|累计值|裂缝宽度|crack width",
               spare="本次累计|本期累计|本周累计|本月累计|本次累计值|本次累计量|本次累计变化量|累计变量|累计变化|累计沉降值|累计位移值|累计下沉量|"
                     "累计下沉|累计竖向位移|累计垂直位移|累计水平位移量|A向累计位移|B向累计位移|current cumulative|cumulative change",
               loose="settlement|displacement|movement|沉降量|沉降|位移量|位移|水平位移|累计",
               note=Text("Settlement is positive downward, and toe movement outward.", "沉降向下为正，坡脚位移向外为正。")),
        Column("value_kpa", "number", Text("Pore pressure", "孔隙水压力"), unit="kPa", low=-200, high=5000, headings="孔压|孔压值|pressure|水头|压力水头|head|pressure head",
               spare="本次孔压|本次孔隙水压力|孔隙水压力值|本次测值|本次值|测值|监测值|观测值"),
        Column("elevation_m", "number", Text("Level", "高程"), unit="m", low=-500, high=9000,
               headings="rod top level|plate level|标高|本次高程|观测高程|杆顶高程|管顶高程|接管前高程|板底高程"),
        Column("elevation_after_m", "number", Text("Level after extending", "接管后高程"), unit="m", low=-500, high=9000,
               headings="接杆后高程|接长后高程|接管后标高"),
        Column("rod_length_m", "number", Text("Rod length", "测杆长度"), unit="m", low=0, high=100, headings="杆长|管长"),
        Column("frequency_hz", "number", Text("Frequency", "频率"), unit="Hz", low=100, high=10000, headings="频率值|频率读数"),
        Column("temperature_c", "number", Text("Temperature", "温度"), unit="°C", low=-60, high=80, spare="temp"),
        Column("a0", "number", Text("A0", "A0 正测"), low=-1e9, high=1e9, headings="正测|正测读数|A+|A向正测|正向读数"),
        Column("a180", "number", Text("A180", "A180 反测"), low=-1e9, high=1e9, headings="反测|反测读数|A-|A向反测|反向读数"),
        Column("b0", "number", Text("B0", "B0 正测"), low=-1e9, high=1e9, headings="B+|B向正测"),
        Column("b180", "number", Text("B180", "B180 反测"), low=-1e9, high=1e9, headings="B-|B向反测"),
        PROBE_CONSTANT,
        Column("tilt_deg", "number", Text("Tilt", "倾角"), unit="°", low=-90, high=90, headings="倾斜角",
               spare="X轴倾角|Y轴倾角|X向倾角|Y向倾角|A向倾角|B向倾角|A轴倾角|B轴倾角|X轴角度|Y轴角度|tilt a|tilt b|tilt x|tilt y",
               note=Text("Of one sensor of an in-place inclinometer, at its depth.", "固定式测斜仪各传感器的读数，须同时填写深度。")),
        Column("tilt_permille", "number", Text("Tilt as a slope", "倾斜率"), unit="‰", low=-1000, high=1000,
               note=Text("The same, in mm for each m.", "同上，以 mm/m 计。")),
        Column("fill_height_m", "number", Text("Fill height", "填筑高度"), unit="m", low=0, high=60,
               headings=_FILL_HEIGHTS, incidental=True,
               note=Text("As it stood at this reading. It is also stored as a fill record of the point's section.",
                         "本次观测时的累计填筑高度，同时存为该测点所在断面的填筑记录。")),
    ),
    helpers=(DAY,),
    checks=(
        RowCheck(
            "level_given_before_extending", column="elevation_m",
            is_broken=lambda rows: rows["elevation_after_m"].notna() & rows["elevation_m"].isna(),
            message=Text("The level before the rod was extended is needed too. If it was not taken, give the new level here and record a datum change.",
                         "还须填写接管前的高程。若未测，请把接管后的高程填在此列，并登记一次基准变更。"),
        ),
    ),
    reading=ReadingHints(
        many_rows=True, written_once=("date", "time"), from_title=("probe_constant",),
        qualifiers=("temperature_c", "probe_constant", "fill_height_m"),
        derived_headings="[本上][次期周月]|单次|初始|速率|增量|变化|[差和]值|间隔|[次期]数|[报预]警|校验和|电压|信号|rate|increment|change|checksum|batt",
    ),
    uploaders=("monitor",), listing=None,
)

FILL = Kind(
    "fill", Text("Fill heights", "填筑记录"), about=Text("One row for each layer placed, with its height or its thickness.", "每填筑一层一行，填写填筑高度或层厚。"), key=("time", "section"),
    columns=(
        shared.SITE, replace(TIME, label=Text("Time placed", "填筑时间")), replace(SECTION, loose="桩号|里程|chainage"),
        Column("height_m", "number", Text("Fill height", "填筑高度"), unit="m", low=0, high=60,
               headings=_FILL_HEIGHTS,
               note=Text("All the fill placed so far, not the layer's own thickness.", "累计填筑高度，不是本层厚度。")),
        Column("thickness_m", "number", Text("Layer thickness", "本层厚度"), unit="m", low=0, high=5,
               spare="lift thickness|层厚|本层层厚|分层厚度|填筑厚度|填土厚度|压实厚度|压实层厚|填筑层厚|本层填高",
               note=Text("Compacted. It is added to the height before, unless the row gives a height too.",
                         "压实后的厚度。未同时填写填筑高度时，累加到此前的高度上。")),
        Column("event", "choice", Text("Event", "事件"), headings="事件类型", choices={
            "layer": (Text("Layer placed", "填筑"), "fill|填土|加载|堆载|补方|补填|超载|超载填筑"),
            "unload": (Text("Unloading", "卸载"), "unloaded|卸土|挖除|超载卸载|卸除超载|卸除|预压土卸载|卸预压土"),
            "pave": (Text("Paving", "铺筑路面"),
                     "paved|pavement|路面铺筑|铺筑|铺路面|路面施工|路面|摊铺|路面摊铺|铺筑底基层|底基层施工|铺筑基层|基层施工|铺筑面层|面层施工"),
            "void": (Text("Row voided", "作废"), "voided"),
        }, note=Text("Blank means a layer.", "不填表示填筑。")),
    ),
    helpers=(replace(DAY, label=Text("Date placed", "填筑日期"), headings=DAY.headings + "|观测日期|填土日期"),),
    reading=ReadingHints(key_is_a_record=True),
    uploaders=("contractor", "monitor"), listing=None,
)

POINT_EVENTS = Kind(
    "point_events", Text("Instrument events", "测点事件"),
    about=Text("One row for each datum change, replaced sensor or voided reading.", "每次基准变更、更换传感器或作废读数一行。"),
    key=("point", "time", "event"),
    columns=(
        shared.SITE, POINT,
        replace(TIME, label=Text("Time", "发生时间"),
                note=Text("For a voided reading, that reading's own time.", "作废读数时，填该次读数的观测时间。")),
        Column("event", "choice", Text("Event", "事件类型"), headings="事件", choices={
            "datum": (Text("Datum changed", "基准变更"), "基准变化"), "sensor": (Text("Sensor replaced", "更换传感器"), "更换仪器"),
            "void": (Text("Reading voided", "读数作废"), "作废"),
        }),
        Column("shift", "number", Text("Shift", "修正量"), low=-20000, high=20000,
               note=Text("Added to the values from then on, in mm or kPa. Blank joins them to the last value before.",
                         "此后各值须加上的数值（mm 或 kPa）；不填则与此前最后一个值衔接。")),
        Column("reason", "text", Text("Reason", "原因"), note=Text("Required.", "必填。")),
    ),
    helpers=(DAY,),
    checks=(
        RowCheck(
            "event_has_a_reason", column="reason",
            is_broken=lambda rows: rows["reason"].isna(),
            message=Text("An event changes what the readings mean, so it needs a reason. Give one.",
                         "该事件会改变读数的含义，须填写原因。"),
        ),
    ),
    reading=ReadingHints(key_is_a_record=True),
    uploaders=("monitor",), listing=None,
)
# fmt: on

MONITORING_KINDS = (POINTS, READINGS, FILL, POINT_EVENTS)
