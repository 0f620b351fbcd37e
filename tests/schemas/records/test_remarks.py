import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.records.remarks import remark_sort

ROUTINE = [
    "正常",
    "无异常",
    "施工正常。",
    "一切正常，无堵管、断桩现象",
    "未见异常",
    "合格",
    "符合设计要求",
    "√",
    "OK",
    "no problems",
    "Normal",
]
TROUBLE = [
    "堵管，疑似断桩",
    "不正常",
    "异常",
    "缩颈",
    "遇孤石，未达设计深度",
    "无法沉管",
    "套筒被带出",
    "停电 20 分钟",
    "未放套筒",
    "打不下去",
    "无堵管，断桩",
    "电流偏低",
    "tube blocked",
    "Sleeve torn",
    "not OK",
]
TROUBLE += [
    "套筒破了，桩断了",
    "管子堵了",
    "料下不去",
    "缺料",
    "活瓣打不开",
    "沉管受阻",
    "格栅拉断",
    "套筒没下",
    "忘放套筒",
    "套筒被带上来",
    "只打到4米",
    "少打1米",
    "未进入持力层",
    "桩偏了",
    "缩孔",
    "未振密",
    "未合格",
    "需处理",
    "待复检",
    "NG",
    "×",
    "电流上不去",
    "桩长差半米",
    "偏20cm",
    "遇地下管线",
    "不顺利",
]
ROUTINE += ["无堵管断桩现象", "无缩颈、断桩等异常情况", "异常情况：无", "存在问题：无", "不存在问题", "没有问题"]
OTHER = [
    "桩机移位",
    "雨停工",
    "停机加油",
    "桩端进入硬层",
    "按设计复打",
    "补桩",
    "垂直度不超标",
    "K12+100 断面",
    "500×500",
    "夜班",
    "雨",
    "正常，换机长",
    "见附页",
    "rain",
    "?",
]


@pytest.mark.parametrize(
    ("remark", "sort"),
    [
        (remark, sort)
        for sort, some in (("routine", ROUTINE), ("trouble", TROUBLE), ("other", OTHER))
        for remark in some
    ],
)
def test_remarks_that_crews_write(remark, sort):
    assert remark_sort(remark) == sort


@given(
    st.lists(st.sampled_from(ROUTINE + OTHER), max_size=3),
    st.sampled_from(TROUBLE),
    st.sampled_from("，；。"),
    st.randoms(),
)
def test_nothing_written_beside_trouble_hides_it(others, trouble, mark, random):
    random.shuffle(parts := [*others, trouble])
    assert remark_sort(mark.join(parts)) == "trouble"
