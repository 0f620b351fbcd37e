"""The record kinds of what is checked before piles are built: materials (3.2), sleeves (4.2), tubes (4.3), buckets and the centreline."""

from dataclasses import replace

from schemas.records import crew_columns as crew
from schemas.records import shared_columns as shared
from schemas.records.columns import Column, Kind, Listing, RowCheck
from schemas.records.reading_hints import ReadingHints
from schemas.wording.text import Text

# fmt: off
_WRAPPINGS = {
    "geogrid": (Text("Geogrid", "土工格栅"), "格栅|双向土工格栅|塑料土工格栅|双向塑料土工格栅"),
    "wire_mesh": (Text("Wire mesh", "钢丝网"), "mesh|钢丝网片|镀锌钢丝网"),
    "geotextile": (Text("Geotextile", "土工织物"), "sack|土工布|土工布袋"),
}
_BATCH = Column("batch", "name", Text("Batch", "批号"), headings="batch no|batch number|lot|lot no|批次|批次号|材料批号|进场批号|生产批号|出厂批号|批次编号|进场批次")
_CHECKED = replace(shared.DATE, label=Text("Date", "检查日期"), headings=shared.DATE.headings + "|检测日期|验收日期", loose="检查时间|制作日期")
_WRAPPED_ONLY = Text("Wrapped columns only.", "仅裹体碎石桩填写。")

MATERIALS = Kind(
    "materials", Text("Materials", "原材料台账"),
    about=Text("One row for each batch delivered, with its retest on site. A further test of the batch is a further row.",
         "每个进场批次一行，含进场复验结果；同一批再次检验时另起一行。"),
    key=("batch", "test"),
    columns=(
        shared.SITE, _BATCH,
        replace(shared.TEST, note=Text("2 for a second test of the batch.", "同一批的第二次检验填 2。")),
        Column("material", "choice", Text("Material", "材料名称"), headings="material name|材料|原材料名称|材料类别|材料种类|品种|品名", choices=_WRAPPINGS | {
            "stone": (Text("Stone", "桩体填料"), "gravel|aggregate|砾石|碎石|卵石|角砾|填料|桩体碎石"),
            "cushion": (Text("Cushion material", "褥垫层材料"), "褥垫层|垫层|垫层材料|垫层碎石|垫层砂砾"),
        }),
        Column("delivered", "date", Text("Delivered on", "进场日期"), headings="delivery date|到货日期|进货日期|进场时间", loose="日期"),
        Column("supplier", "text", Text("Maker or source", "生产厂家或产地"), headings="maker|manufacturer|source|生产厂家|生产厂家产地|产地厂家|厂家产地|供货单位|生产单位|厂家|产地|供应商|料场"),
        Column("specification", "text", Text("Specification", "规格型号"), headings="规格|型号|型号规格|材料规格"),
        Column("made", "date", Text("Made on", "生产日期"), headings="出厂日期"),
        Column("volume_m3", "number", Text("Stone delivered", "进场方量"), unit="m³", low=0, high=1e7),
        Column("area_m2", "number", Text("Sheet delivered", "进场面积"), unit="m²", low=0, high=1e8),
        Column("certificate", "text", Text("Maker's certificate", "合格证编号"), headings="certificate no|合格证|合格证号|出厂合格证|出厂合格证编号|质保书编号|质量证明书编号"),
        Column("report", "text", Text("Retest report", "复验报告编号"), headings="report no|报告编号|复检报告编号|检验报告编号|试验报告编号|检测报告编号|复试报告编号|复验报告"),
        Column("tested", "date", Text("Tested on", "复验日期"), headings="test date|复检日期|检验日期|试验日期|检测日期"),
        shared.PARTY,
        Column("strength_along_kn_m", "number", Text("Strength, along", "纵向抗拉强度"), unit="kN/m", low=0, high=5000, headings="md strength|md tensile strength|纵向拉伸强度|纵向断裂强度|纵向断裂强力|纵向极限抗拉强度|纵向强度|经向抗拉强度"),
        Column("strength_across_kn_m", "number", Text("Strength, across", "横向抗拉强度"), unit="kN/m", low=0, high=5000, headings="cd strength|cd tensile strength|横向拉伸强度|横向断裂强度|横向断裂强力|横向极限抗拉强度|横向强度|纬向抗拉强度"),
        Column("elongation_along_pct", "number", Text("Elongation, along", "纵向延伸率"), unit="%", low=0, high=300, headings="md elongation|纵向伸长率|纵向极限延伸率|纵向断裂伸长率"),
        Column("elongation_across_pct", "number", Text("Elongation, across", "横向延伸率"), unit="%", low=0, high=300, headings="cd elongation|横向伸长率|横向极限延伸率|横向断裂伸长率"),
        Column("max_size_mm", "number", Text("Largest size", "最大粒径"), unit="mm", low=0.1, high=1000, headings="maximum size"),
        Column("mud_pct", "number", Text("Mud content", "含泥量"), unit="%", low=0, high=100, headings="fines|fines content"),
        Column("relative_density", "number", Text("Relative density", "相对密实度"), low=0, high=1.2, is_ratio=True, headings="dr|相对密度"),
        Column("mass_g_m2", "number", Text("Mass for its area", "单位面积质量"), unit="g/m²", low=1, high=5000, headings="mass per unit area|克重", note=_WRAPPED_ONLY),
        Column("thickness_mm", "number", Text("Fabric thickness", "织物厚度"), unit="mm", low=0.01, high=50, loose="厚度", note=_WRAPPED_ONLY),
        Column("tear_n", "number", Text("Tear strength", "梯形撕裂强度"), unit="N", low=0, high=1e5, headings="撕裂强度|撕破强力|梯形撕破强力|梯形撕裂强力", note=_WRAPPED_ONLY),
        Column("burst_n", "number", Text("Puncture strength", "顶破强度"), unit="N", low=0, high=1e6, headings="顶破强力|cbr顶破强力|cbr顶破强度|gbr顶破强度", note=_WRAPPED_ONLY),
        Column("opening_mm", "number", Text("Opening size", "等效孔径"), unit="mm", low=0.001, high=20, headings="o90|等效孔径o90", note=_WRAPPED_ONLY),
        Column("permeability_cm_s", "number", Text("Permeability", "垂直渗透系数"), unit="cm/s", low=0, high=100, headings="渗透系数", note=_WRAPPED_ONLY),
        Column("as_designed", "yes_no", Text("As designed", "符合设计"), headings="是否符合设计|符合设计要求|检验结论|复验结论|检验结果|复验结果|检测结果|检测结论|试验结论|是否合格|结论",
               note=Text("Appearance, mesh size, hardness, grading and all else that the design asks.", "外观、网孔、石质、级配及设计的其他要求均满足。")),
        Column("mass_t", "number", Text("Weight delivered", "进场重量"), unit="t", low=0, high=1e7, dispensable=True, headings="tonnage|进场吨数|吨数"),
        Column("bulk_density_t_m3", "number", Text("Bulk density", "堆积密度"), unit="t/m³", low=1, high=2.5, dispensable=True, headings="loose density|松散堆积密度|自然堆积密度|松方密度|松散密度",
               note=Text("Of loose stone, to turn its weight into a volume. Blank means the site's setting.", "松方密度，用于将重量换算为方量。不填按工点设置。")),
        Column("rolls", "number", Text("Rolls delivered", "进场卷数"), low=0, high=1e6, dispensable=True, headings="卷数|number of rolls"),
        Column("roll_area_m2", "number", Text("Area of a roll", "每卷面积"), unit="m²", low=0.1, high=1e4, dispensable=True, headings="roll area|area per roll|单卷面积"),
        Column("pieces", "number", Text("Made-up sleeves delivered", "进场条数"), low=0, high=1e7, dispensable=True, headings="条数|布袋条数|成品套筒数量|number of sacks",
               note=Text("Where sleeves or sacks come ready made.", "套筒或土工布袋按成品进场时填写。")),
    ),
    helpers=(
        Column("quantity", "text", Text("Quantity delivered", "进场数量"), headings="数量|代表数量|批量|qty", loose="净重|过磅重量|过磅净重|重量|net weight"),
        Column("quantity_unit", "text", Text("Unit of quantity", "计量单位"), loose="单位|unit"),
    ),
    checks=(
        RowCheck(
            "made_not_after_delivery_or_test", column="made",
            is_broken=lambda rows: (rows["made"] > rows["delivered"]) | (rows["made"] > rows["tested"]),
            message=Text("The batch was made after it was delivered or tested. Correct one of the dates.",
                         "生产日期晚于进场日期或复验日期。请核对日期。"),
        ),
    ),
    # A grading is written as a range, and a trace of mud as a bound. The other results are a laboratory's figures.
    ranged=("max_size_mm", "mud_pct"),
    uploaders=("contractor", "laboratory"),
    listing=Listing(Text("Materials", "原材料"), handover_item=3),
)

SLEEVES = Kind(
    "sleeves", Text("Sleeve checks", "套筒制作检查记录"),
    about=Text("One row for each made-up sleeve or sack that is checked.", "每个抽查的套筒（土工布袋）一行。"), key=("batch", "date", "test"),
    columns=(
        shared.SITE, replace(_BATCH, label=Text("Sleeve batch", "套筒批号"), headings=_BATCH.headings + "|批号|筋材批号|格栅批号"), _CHECKED,
        replace(shared.TEST, label=Text("Sample number", "样品序号"), headings="test no|sample|检测序次|套筒序号", high=9999,
                note=Text("2, 3 and so on for further sleeves of the batch on that day.", "同一批同一天抽查的其他套筒依次填 2、3……")),
        Column("material", "choice", Text("Sleeve material", "筋材"), headings="材料|筋材类型", choices=_WRAPPINGS,
               note=Text("Blank means the batch's.", "不填按该批材料。")),
        Column("overlap_mm", "number", Text("Overlap", "搭接宽度"), unit="mm", low=0, high=3000, headings="搭接长度|lap"),
        Column("seam", "choice", Text("Seam", "接缝形式"), headings="连接方式|接缝连接方式|接缝方式|搭接方式", choices={
            "tied": (Text("Tied", "绑扎"), "尼龙绳绑扎|交叉绑扎|尼龙绳交叉绑扎|扎带绑扎"), "fastened": (Text("Hook and loop", "搭扣粘接"), "尼龙搭扣|搭扣|粘接"),
            "welded": (Text("Welded", "满焊"), "焊接"), "sewn": (Text("Sewn", "缝合"), "缝制|双道缝线"),
        }),
        Column("tie_spacing_mm", "number", Text("Tie spacing", "绑扎间距"), unit="mm", low=1, high=5000),
        Column("outer_diameter_mm", "number", Text("Sleeve's outer diameter", "套筒外径"), unit="mm", low=50, high=3000, loose="外径"),
        Column("tube_bore_mm", "number", Text("Tube's bore", "桩管内径"), unit="mm", low=50, high=3000,
               note=Text("Blank means that of the tubes on record, or else of the settings.", "不填按桩管检查记录，其次按设置。")),
        Column("length_m", "number", Text("Made length", "制作长度"), unit="m", low=0, high=100, headings="sleeve length|套筒长度|布袋长度", loose="长度"),
        Column("seam_ok", "yes_no", Text("Seam sound", "接缝合格"), headings="接缝牢固|接缝质量",
               note=Text("As strong as the sheet; a weld is full and rustproofed; a sack has two rows of its own thread.",
                         "强度不低于筋材；焊缝满焊并已防锈；布袋为同材质双道缝线。")),
        Column("surface_ok", "yes_no", Text("Surface sound", "外观合格"), headings="外观|外观质量|外观检查", note=Text("Flat, with no damage or crease.", "平整，无破损、褶皱。")),
    ),
    reading=ReadingHints(subject_in_title=True),
    ranged=("overlap_mm", "tie_spacing_mm", "outer_diameter_mm", "length_m"),
    uploaders=("contractor",),
    listing=Listing(Text("Sleeves", "套筒"), handover_item=3),
)

TUBES = Kind(
    "tubes", Text("Tube checks", "桩管检查记录"),
    about=Text("One row for each check of a rig's tube: in full when it is fitted, then for wear.", "每台桩机的桩管每检查一次一行：改装后全面检查，此后定期检查磨损。"),
    key=("rig", "date", "test"),
    columns=(
        shared.SITE, shared.RIG, _CHECKED, shared.TEST,
        Column("outer_diameter_mm", "number", Text("Tube's outer diameter", "桩管外径"), unit="mm", low=50, high=3000, headings="管径", loose="外径"),
        Column("wall_mm", "number", Text("Wall", "壁厚"), unit="mm", low=0.1, high=200, headings="wall thickness|桩管壁厚"),
        Column("bore_mm", "number", Text("Bore", "桩管内径"), unit="mm", low=50, high=3000, headings="内径|inner diameter"),
        Column("length_m", "number", Text("Tube length", "桩管长度"), unit="m", low=0.5, high=100, headings="管长", note=Text("With the shoe open.", "活瓣靴打开后的总长。")),
        Column("shoe_flaps", "integer", Text("Shoe flaps", "活瓣数"), low=1, high=20, headings="活瓣靴瓣数|瓣数"),
        Column("shoe_length_mm", "number", Text("Shoe length", "活瓣靴长度"), unit="mm", low=10, high=5000),
        Column("slot_bottom_m", "number", Text("Slot above the tube's foot", "槽口底端距管底"), unit="m", low=0, high=100, headings="槽口位置"),
        Column("slot_width_mm", "number", Text("Slot width", "槽口宽度"), unit="mm", low=10, high=3000),
        Column("slot_height_m", "number", Text("Slot height", "槽口高度"), unit="m", low=0, high=100),
        Column("gate_gap_mm", "number", Text("Gap at the gate", "弧形门缝隙"), unit="mm", low=0, high=500, headings="门缝|闭合缝隙"),
        Column("gate_angle_deg", "number", Text("Gate opens to", "弧形门打开角度"), unit="°", low=0, high=360, headings="打开角度|开启角度"),
        Column("welds_ok", "yes_no", Text("Welds and edges sound", "焊缝及槽口合格"), headings="焊缝合格|焊缝|焊缝质量"),
        Column("test_run_ok", "yes_no", Text("Test run passed", "试运转合格"), headings="试运转|试运转情况|试运行"),
        Column("shoe_ok", "yes_no", Text("Shoe moves freely", "活瓣靴开闭灵活")),
        Column("gate_ok", "yes_no", Text("Gate moves and seals", "弧形门密封完好")),
    ),
    checks=(
        RowCheck(
            "bore_less_than_outer_diameter", column="bore_mm",
            is_broken=lambda rows: rows["bore_mm"] >= rows["outer_diameter_mm"],
            message=Text("The bore must be less than the outer diameter. Check whether the two are swapped.",
                         "桩管内径必须小于外径。请核对两者是否填反。"),
        ),
        RowCheck(
            "wall_less_than_half_the_diameter", column="wall_mm",
            is_broken=lambda rows: 2 * rows["wall_mm"] >= rows["outer_diameter_mm"],
            message=Text("A wall this thick leaves the tube no bore. Check it and the outer diameter.",
                         "壁厚不可能达到外径的一半。请核对壁厚和外径。"),
        ),
        RowCheck(
            "slot_within_the_tube", column="slot_height_m",
            is_broken=lambda rows: (rows["slot_bottom_m"].fillna(0) + rows["slot_height_m"].fillna(0)).round(6) > rows["length_m"],
            message=Text("The slot would end above the top of the tube. Check its place, its height and the tube's length.",
                         "槽口顶端超出了桩管长度。请核对槽口位置、槽口高度和桩管长度。"),
        ),
    ),
    reading=ReadingHints(subject_in_title=True),
    # The outer diameter and the bore set the limits of other measurements, so each is one figure.
    ranged=("wall_mm", "length_m", "shoe_length_mm", "slot_bottom_m", "slot_width_mm", "slot_height_m", "gate_gap_mm", "gate_angle_deg"),
    uploaders=("contractor",),
    listing=Listing(Text("Tubes", "桩管"), handover_item=4),
)

RIG_BUCKETS = Kind(
    "rig_buckets", Text("Rig buckets", "桩机料斗方量"),
    about=Text("One row for each rig whose crew counts stone in buckets or carts, and a further row when it changes them.",
               "按斗数或车数记录填料的桩机，每台一行；更换料斗后另起一行。"),
    key=("rig", "since"),
    columns=(
        shared.SITE, shared.RIG,
        Column("since", "date", Text("In use from", "启用日期"), optional=True, headings="date|日期|标定日期|起用日期",
               note=Text("Blank means from the rig's first pile.", "不填表示自该桩机的第一根桩起。")),
        replace(crew.BUCKET_VOLUME, note=None,
                headings="|".join(name for name in crew.BUCKET_VOLUME.headings.split("|") if "车" not in name)),
        Column("cart_m3", "number", Text("Volume of a cart", "每车方量"), unit="m³", low=0.005, high=30,
               headings="每车|每车容量|每车容积|单车方量|cart volume|barrow volume"),
    ),
    uploaders=("contractor", "supervisor"),
    listing=Listing(Text("Buckets", "料斗"), handover_item=4),
)

CENTRELINE = Kind(
    "centreline", Text("Centreline", "逐桩坐标表"),
    about=Text("One row for each point of the road's centreline, about every 20 m. A LandXML alignment is read too.",
               "路线中线每个中桩一行，约 20 m 一个点；也可上传 LandXML 路线文件。"),
    key=("chainage",),
    columns=(
        shared.SITE,
        replace(shared.CHAINAGE, headings=shared.CHAINAGE.headings + "|中桩桩号|中桩里程|中线桩号"),
        replace(shared.NORTH, headings=shared.NORTH.headings + "|中桩坐标x|中桩x|中线坐标x"),
        replace(shared.EAST, headings=shared.EAST.headings + "|中桩坐标y|中桩y|中线坐标y"),
        Column("bearing_deg", "number", Text("Bearing", "切线方位角"), unit="°", low=0, high=360, dispensable=True,
               headings="azimuth|方位角|方向角|坐标方位角|计算方位角|走向方位角|路线方位角",
               note=Text("May be left out. Clockwise from north.", "可不填。自北方向顺时针量取。")),
    ),
    checks=(
        RowCheck(
            "both_coordinates", column="north_m",
            is_broken=lambda rows: rows["north_m"].isna() != rows["east_m"].isna(),
            message=Text("A point of the centreline needs both its coordinates. Fill in the other.", "中桩的 X、Y 坐标须同时填写。请补齐。"),
        ),
    ),
    reading=ReadingHints(holds_design=True, starts_at_zero=True,
                         derived_headings="高程|标高|填挖|半径|偏角|间距|点号|点名|编号|level|elevation|radius|^[hz]$"),
    uploaders=("contractor", "designer", "supervisor"), listing=None,
)
# fmt: on
