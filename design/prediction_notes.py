"""What the design's prediction says about what it lacks and what it assumes."""

from schemas.wording.text import Text

NO_FILL = Text(
    "There is no fill on record, so there is no prediction by the design and no implied coefficient.",
    "没有填筑记录，无法计算理论沉降，也无法反算固结系数。",
)
NO_COEFFICIENT = Text(
    "The design's settlement with time needs the radial coefficient of consolidation. Enter it in the settings, under Consolidation.",
    "计算理论沉降过程须有径向固结系数。请在设置的“固结参数”中填写。",
)
NO_DESIGN = Text(
    "The design's settlement in mm needs the embankment and the soil's layers. Enter them on the Design page.",
    "计算理论沉降量须有路堤和土层参数。请在“设计复核”页填写。",
)
WRAPPED = Text(
    "The design's settlement in mm needs the embankment, the soil's layers and the stress ratio n. Enter them on the Design page.",
    "计算理论沉降量须有路堤、土层参数和桩土应力比 n。请在“设计复核”页填写。",
)
UNTREATED = Text(
    "The plate stands beyond the treated ground, where nothing drains to the piles, so it has no prediction.",
    "该沉降板位于处理范围以外，不向桩体排水，不作理论计算。",
)
NO_OFFSET = Text(
    "The plate has no offset, so it is predicted as on the centreline.", "该沉降板未填写偏距，按位于中线计算。"
)
NO_PLACE = Text(
    "The plate has no chainage, so it is predicted by the site's own design, and no zone's or stretch's.",
    "该沉降板未填写里程，按工点通用设计计算，未考虑分区和局部变更。",
)
NO_STRESS_RATIO = Text(
    "With no stress ratio the piles count only as drains, which makes the implied coefficient too high. State one under Consolidation.",
    "未填写桩土应力比，桩体仅按排水体考虑，反算的固结系数偏大。请在“固结参数”中填写。",
)
HIGH_STRESS_RATIO = Text(
    "The moduli give a stress ratio of {ratio}, well above the usual 2 to 5, so the prediction may be too fast. The designer can state one under Consolidation.",
    "按模量比得到的桩土应力比为 {ratio}，远大于常见的 2～5，理论固结可能偏快。可由设计单位在“固结参数”中给定。",
)
NO_VERTICAL = Text(
    "The ground below the piles drains only vertically. It has no coefficient of its own, so the radial one is assumed.",
    "下卧层只能竖向排水；未填写其竖向固结系数，暂取径向固结系数。",
)
LATE_ZERO = Text(
    "The plate was zeroed after filling began, so the design's settlement is counted from its first reading.",
    "该沉降板在开始填筑后才取初值，理论沉降自其首次观测起算。",
)
TOO_FEW = Text(
    "The readings are too few, or have not followed the fill, so they imply no coefficient yet.",
    "观测次数不足，或沉降未随填筑发展，暂不能反算固结系数。",
)
NOT_APART = Text(
    "The readings cannot yet tell slow, large settlement from quick, small settlement.",
    "现有观测尚不能区分“固结慢而沉降大”与“固结快而沉降小”。",
)
MOSTLY_BELOW = Text(
    "By the design most of the settlement lies below the piles, so the readings say little of the drainage between them. The value implied if all is radial describes the ground as a whole.",
    "按设计，沉降主要发生在下卧层，观测难以反映桩间土的径向固结；“全按径向反算”一栏是整个地基的等效值。",
)
POOR_FIT = Text(
    "No coefficient fits the readings closely, so the implied values are rough. Check the fill records; the ground may also creep.",
    "任何固结系数都不能很好地拟合观测值，反算结果仅供参考。请核对填筑记录；地基也可能有次固结。",
)
