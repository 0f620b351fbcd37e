"""The sheet of coring results that the calculation for defective piles reads."""

from schemas.records import shared_columns
from schemas.records.columns import Column, Kind
from schemas.wording.text import Text

# fmt: off
CORES = Kind(
    "cores", Text("Coring results", "取芯结果"),
    about=Text("One row for each broken zone, and one for each sound pile. They feed a calculation, and are not stored.", "每个破碎带一行，每根完整桩一行。仅用于计算，不保存。"),
    key=("pile", "depth_m"),
    columns=(
        shared_columns.SITE, shared_columns.PILE,
        Column("zone", "name", Text("Zone", "区域"), headings="分区|抽检区域|横断面区域|所在区域"),
        shared_columns.OFFSET,
        Column("depth_m", "number", Text("Depth of the broken zone", "破碎带深度"), unit="m", low=0, high=100, optional=True,
               headings="defect depth|broken zone depth|top of broken zone|破碎带顶面深度|破碎带起始深度|破碎带位置|破碎深度|破碎部位|缺陷深度|缺陷位置", loose="depth|深度",
               note=Text("To its top, from the pile's. Blank for a sound pile.", "自桩顶至破碎带顶面；完整桩不填。")),
        Column("length_m", "number", Text("Length of the broken zone", "破碎带长度"), unit="m", low=0, high=100,
               headings="defect length|broken zone length|broken length|破碎长度|破碎带厚度|缺陷长度", loose="length|长度"),
        Column("snapped", "yes_no", Text("Broken right through", "断桩"), headings="是否断桩", yes_is_bad=True),
    ),
    listing=None,
)
# fmt: on
